# @package _global_
# `auto` against CP-SAT and HiGHS, on every generator. docs/benchmarks.md explains the method.
# bench_conditions, bench_burdens and bench_listing inherit everything but the generators from this file.
threads: 2
study:
  baseline: {enabled: false}
  time_limit: 20
  algorithms:
    - {name: auto, time_limit: [1, 10]}
    - {name: best_cpsat, function: "experiments.bench.algorithms:best_cpsat"}
    - {name: milp, confirm: false}
  generators:
    - {name: random_bipartite, n: 60, m: 80, weights: uniform}
    - {name: random_bipartite, n: 2000, m: 2000, set_size: 10, k: 0.3, weights: uniform}
    - {name: random_bipartite, n: 10000, m: 10000, set_size: 10, k: 0.3}
    - {name: bounded_degree, n: 1000, m: 1000, degree: 10, k: 0.24}
    - {name: bounded_degree, n: 1000, m: 1000, degree: 12, k: 0.8, weights: heavy_tailed}
    - {name: laminar, m: 5000, depth: 8, weights: uniform}
    - {name: degree_two, m: 5000, weights: uniform}
    - {name: integrality_gap, k: 5}
    - {name: lp_gap, m: 1000, k: 10, weights: uniform}
    - {name: independent_set, m: 1000, k: 0.44}
    - {name: planted, n: 300, m: 600}
    - {name: ads, n: 5000, m: 500, dislikes: 15}
    - {name: ads, n: 2000, m: 300, dislikes: 10, weights: uniform}
    - {name: facility, n: 4000, m: 1000, radius: 0.04, weights: uniform}
