name: random
function: random
