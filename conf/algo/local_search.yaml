name: local_search
function: local_search
time_limit: null
iterations: null
