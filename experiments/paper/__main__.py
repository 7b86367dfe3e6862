"""Test the claims of Li, Xu and Zhang's paper, and write up the results with figures. Stored runs are reused.

  python -m experiments.paper
  python -m experiments.paper study=paper out=results/runs/paper page=results/paper

`study` names the config that lists the experiments. A config of your own may omit some of the parts of
conf/study/paper.yaml, but each part that it keeps must run the same algorithms as there.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.paper")

if __name__ == "__main__":
    execute(main, __doc__)
