# @package _global_
# What each component of `auto` earns: the whole solver, and then the solver without each component in turn.
# `make bench ARGS="sections=ablation"` runs this study, and lays out its table in docs/benchmarks.md.
threads: 2
study:
  seeds: 3
  baseline: {enabled: false}
  algorithms:
    - auto
    # The control. This setting hardly matters, so the differences that it causes show the noise.
    - {name: auto, settings: {search_patience: 41}}
    - name: auto
      disable: [polynomial, greedy, presolve, rounding, relaxation, full_search, core_search, brute_force, knapsack, branch_and_bound, cpsat]
  parts:
    usual:
      time_limit: 1
      generators:
        # Tiny and polynomial cases
        - {name: scenarios, n: 6, m: 12}
        - {name: laminar, m: 3000, depth: 7, weights: uniform}
        - {name: degree_two, m: 3000, weights: uniform}
        # Small enough for a proof
        - {name: scenarios, n: 25, m: 40}
        - {name: random_bipartite, n: 100, m: 120, weights: uniform, groups: 5, base_load: 40}
        - {name: facility, n: 1000, m: 250, radius: 0.08, weights: uniform}
        - {name: ads, n: 3000, m: 400, dislikes: 12}
        - {name: bounded_degree, n: 800, m: 800, degree: 10, k: 0.24}
        - {name: facility, n: 30000, m: 300, radius: 0.06, weights: uniform}
        - {name: facility, n: 6000, m: 1500, radius: 0.03, k: 0.3}
        # Too large for a proof in a second
        - {name: random_bipartite, n: 1500, m: 1500, set_size: 10, k: 0.3, weights: uniform}
        - {name: facility, n: 3000, m: 800, radius: 0.05, decay: linear, k: 0.3}
        - {name: scenarios, n: 100, m: 300}
        - {name: rankings, n: 300, m: 80, model: mallows, dispersion: 0.98, k: 20}
        # Large
        - {name: random_bipartite, n: 30000, m: 30000, set_size: 10, k: 0.3, weights: uniform}
        - {name: random_bipartite, n: 300, m: 40000, set_size: 8, k: 0.4, weights: uniform}
    # Too large for the search to get far in this time
    short:
      time_limit: 0.3
      generators:
        - {name: random_bipartite, n: 120000, m: 120000, set_size: 10, k: 0.3, weights: uniform}
        - {name: random_bipartite, n: 40, m: 100000, set_size: 5, k: 0.4, weights: uniform}
    # Equal weights and a weak LP bound
    long:
      time_limit: 3
      generators:
        - {name: independent_set, m: 500, k: 0.47}
