# @package _global_
# The time to a proof of optimality, on small dense instances with a burden for each pair.
# docs/benchmarks.md explains the method. bench_sparse_proofs inherits everything but the generators from this file.
threads: 2
study:
  baseline: {enabled: false}
  parts:
    auto:
      time_limit: 60
      repeats: 3
      algorithms: [auto]
    saved_proof:
      time_limit: 60
      algorithms:
        - {name: auto_with_proof, function: "experiments.bench.algorithms:auto_with_proof"}
    peers:
      time_limit: 10
      algorithms:
        - {name: cpsat, workers: [8, 2], confirm: false}
        - {name: milp, confirm: false}
  generators:
    - {name: scenarios, n: 30, m: 36}
    - {name: scenarios, n: 50, m: 40}
    - {name: scenarios, n: 20, m: 60}
    - {name: scenarios, n: 10, m: 100}
    - {name: scenarios, n: 200, m: 28}
    - {name: scenarios, n: 40, m: 60, costs: extreme}
    - {name: scenarios, n: 26, m: 26, costs: mirror}
    - {name: scenarios, n: 30, m: 44, groups: 4, base_load: 100}
    - {name: rankings, n: 100, m: 30, k: 10}
    - {name: rankings, n: 40, m: 80, model: mallows, dispersion: 0.97, k: 16}
