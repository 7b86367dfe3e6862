name: greedy
function: greedy
