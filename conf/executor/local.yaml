name: local
workers: null  # by default, the cores divided by the threads of a run
