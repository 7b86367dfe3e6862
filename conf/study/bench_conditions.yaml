# @package _global_
# `auto` against CP-SAT and HiGHS, on instances with quotas and base loads.
defaults: [bench_families, _self_]
study:
  generators:
    - {name: random_bipartite, n: 500, m: 1000, set_size: 8, k: 0.3, weights: uniform, groups: 20, base_load: 60}
    - {name: bounded_degree, n: 2000, m: 2000, degree: 10, k: 0.3, groups: 100, base_load: 2}
    - {name: ads, n: 2000, m: 300, dislikes: 10, groups: 10, base_load: 3}
    - {name: facility, n: 2000, m: 500, radius: 0.05, weights: uniform, groups: 12, base_load: 80}
