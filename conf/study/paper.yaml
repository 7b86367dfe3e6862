# The experiments that the paper does not have. `make paper` runs this, and draws results/paper from it.
limits: {seconds: 60}
baseline: {time_limit: 3}
parts:
  size:  # Theorems 1 and 2
    seeds: 8
    repeats: 5
    baseline: {time_limit: 10}
    generators:
      - {name: random_bipartite, "n,m": [100, 300, 1000, 3000, 10000, 30000, 100000], set_size: 6, k: 0.2}
    algorithms: [independent, pipage]

  degree:  # Theorem 3. Phase 2 needs a large Δ and a small x, so one demand is tiny.
    seeds: 3
    repeats: 3
    generators:
      - {name: bounded_degree, "n,m": 4000, degree: [4, 8, 16, 32, 48, 64, 96, 128, 192], k: [0.001, 0.2]}
    algorithms: &local_lemma [lll, {name: lll, scale: 2, max_resamplings: 5000}, pipage]
  fixed_degree:
    seeds: 3
    repeats: 3
    generators:
      - {name: bounded_degree, "n,m": [2000, 4000, 8000, 16000, 32000], degree: 64, k: 0.001}
    algorithms: *local_lemma

  gaps:
    generators:
      - {name: integrality_gap, k: [2, 3, 4, 5, 6]}
      - {name: lp_gap, m: [10, 100, 1000, 10000]}
    algorithms:
      - {name: lp_values, function: "experiments.paper.lp_values:lp_values"}

  degree_two:
    seeds: 3
    generators: [{name: degree_two, m: &sizes [100, 300, 1000, 3000, 10000, 30000], k: 0.46}]
    algorithms: [degree_two, &cpsat {name: cpsat, time_limit: 5}]
  degree_three:
    seeds: 3
    baseline: {enabled: false}
    generators: [{name: independent_set, m: *sizes, k: 0.46}]
    algorithms: [*cpsat, {name: auto, time_limit: 5}]
  laminar:
    seeds: 3
    generators: [{name: laminar, m: *sizes, weights: uniform}]
    algorithms: [laminar, *cpsat]

  weights:
    seeds: 20
    repeats: 3
    generators:
      - {name: random_bipartite, n: 40, m: 50, weights: log_uniform, spread: [1, 10, 100, 1000, 10000, 1000000]}
    algorithms: [independent, pipage, lll, greedy, random]

  constants:
    seeds: 10
    repeats: 3
    generators:
      - {name: random_bipartite, "n,m": 1000, set_size: 6, k: 0.2}
    algorithms:
      - {name: [independent, lll], scale: [null, 0.5, 1, 1.5, 2, 4, 8, 16], trim: [false, true]}
      - pipage
      - random
      - greedy
      - {name: auto, time_limit: 1}
  applications:
    seeds: 10
    repeats: 3
    generators:
      - {name: ads, n: 1000, m: 300}
      - {name: facility, n: 1000, m: 300, radius: 0.06}
    algorithms:
      - {name: [independent, lll], trim: [false, true]}
      - pipage
      - random
      - greedy
      - {name: auto, time_limit: 1}

  time:
    seeds: 2
    baseline: {time_limit: 10}
    generators:
      - {name: random_bipartite, "n,m": [1000, 10000, 100000], set_size: 10, k: 0.3, weights: uniform}
    algorithms:
      - {name: [independent, pipage, lll, random, greedy, degree_two, laminar, brute_force]}
      - {name: [local_search, auto], time_limit: [0.1, 1, 10]}
      - {name: [cpsat, milp], time_limit: 10}
