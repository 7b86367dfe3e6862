# Settings shared by `experiments.run` and `experiments.sweep`. docs/experiments.md explains each.
defaults:
  - application
  - executor: local
  - _self_

repeats: 1          # runs of each algorithm on each instance, with different random streams
time_limit: null    # seconds, for every algorithm that takes one and has none of its own
threads: 1          # the threads of each run
dry_run: false
score: value        # the column whose mean a tuning sweeper gets

baseline:           # the search for each instance's optimum, or for bounds on it
  enabled: true
  time_limit: 10
  iterations: null  # a repeatable budget, in place of the time limit

limits:             # hard limits on each run, enforced from outside its process
  seconds: null     # by default 600, or twice a run's own time limit if that is more
  memory_mb: null   # by default, an equal share of the available memory
