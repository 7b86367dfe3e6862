name: auto
function: auto
objective: minimax
time_limit: null
iterations: null
ties: null  # any; or fair, which is the default outside experiments
disable: null  # components to switch off, such as [full_search]
settings: null  # such as {search_patience: 80}
