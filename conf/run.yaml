defaults:
  - common
  - algo: pipage
  - gen: bounded_degree
  - _self_

seed: 0
out: results/run
