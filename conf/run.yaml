defaults:
  - common
  - algo: pipage
  - gen: bounded_degree
  - _self_

seed: 0
out: results/run

hydra:
  run: {dir: "${out}"}
  help:
    header: |
      Runs one algorithm on one instance, and compares it with the optimum. With -m, runs every combination.

        python -m experiments.run algo=pipage gen=bounded_degree seed=0 out=DIR
        python -m experiments.run algo=lll algo.scale=2 algo.trim=true gen=ads gen.weights=uniform
        python -m experiments.run -m algo=pipage,lll gen=bounded_degree,laminar seed=0,1,2
        python -m experiments.run -m algo=auto,greedy gen=file 'gen.path=FOLDER/*.txt' gen.k=0.3
        python -m experiments.run algo=external 'algo.command="./rival {instance} {k}"' --dry-run
