name: cpsat
function: cpsat
objective: minimax
time_limit: null
work_limit: null
presolve: true
confirm: true
