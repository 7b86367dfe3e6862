# @package _global_
# `auto` against CP-SAT and HiGHS, on dense and sparse instances with a burden for each pair.
defaults: [bench_families, _self_]
study:
  generators:
    - {name: scenarios, n: 200, m: 500}
    - {name: scenarios, n: 30, m: 1000}
    - {name: scenarios, n: 60, m: 200, costs: extreme, groups: 10, base_load: 200}
    - {name: rankings, n: 500, m: 100, model: mallows, dispersion: 0.98, k: 20}
    - {name: facility, n: 20000, m: 5000, radius: 0.02, decay: linear, k: 0.3}
    - {name: facility, n: 20000, m: 5000, radius: 0.02, decay: inverse_square, k: 0.3}
    - {name: ads, n: 25000, m: 2000, dislikes: 21, grades: 5}
