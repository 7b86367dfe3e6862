name: branch_and_bound
function: branch_and_bound
objective: minimax
time_limit: null
iterations: null
disable: null  # components to switch off, such as [full_search]
settings: null  # such as {search_patience: 80}
