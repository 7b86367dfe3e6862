"""Runs one algorithm on one instance, against the optimum. With -m, runs every combination.

  python -m experiments.run algo=pipage gen=bounded_degree seed=0 out=DIR
  python -m experiments.run algo=lll algo.scale=2 algo.trim=true gen=ads gen.weights=uniform
  python -m experiments.run algo=pipage gen=file gen.path=FILE gen.k=400
  python -m experiments.run -m algo=pipage,lll gen=bounded_degree,laminar seed=0,1,2

docs/experiments.md lists the settings.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.run")

if __name__ == "__main__":
    execute(main, __doc__)
