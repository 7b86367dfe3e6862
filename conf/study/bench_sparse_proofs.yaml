# @package _global_
# The time to a proof of optimality, on sparse instances with weights and 40 to 200 sets.
defaults: [bench_dense_proofs, _self_]
study:
  generators:
    - {name: random_bipartite, n: 50, m: 40, set_size: 8, k: 0.5, weights: uniform}
    - {name: random_bipartite, n: 70, m: 90, set_size: 7, k: 0.5, weights: uniform}
    - {name: random_bipartite, n: 120, m: 140, k: 0.4, weights: uniform}
    - {name: random_bipartite, n: 200, m: 200, k: 0.35, weights: uniform}
    - {name: random_bipartite, n: 20, m: 200, set_size: 3, k: 0.4, weights: uniform}
    - {name: random_bipartite, n: 80, m: 100, groups: 5, base_load: 40, weights: uniform}
    - {name: bounded_degree, n: 120, m: 120, degree: 6, k: 0.45, weights: uniform}
    - {name: ads, n: 600, m: 120, dislikes: 8, weights: uniform}
    - {name: facility, n: 800, m: 200, radius: 0.1, weights: uniform}
