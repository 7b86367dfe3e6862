name: milp
function: milp
objective: minimax
time_limit: null
node_limit: null
presolve: true
confirm: true
