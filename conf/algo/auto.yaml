name: auto
function: auto
time_limit: null
iterations: null
