defaults:
  - common
  - study: quick
  - _self_

seeds: null  # seeds 0 to N - 1; by default the study's own
out: null    # by default results/runs/STUDY
