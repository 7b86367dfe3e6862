name: local_search
function: local_search
time_limit: null
iterations: null
disable: null  # components to switch off, such as [full_search]
settings: null  # such as {search_patience: 80}
