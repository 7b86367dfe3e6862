name: brute_force
function: brute_force
objective: minimax
