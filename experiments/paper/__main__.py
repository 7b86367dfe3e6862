"""Run the study of the paper's claims, and write its report, page, figures and tables. Stored runs are reused.

  python -m experiments.paper
  python -m experiments.paper study=paper out=results/runs/paper page=results/paper

Another `study` may leave out some parts of study=paper. The parts that it keeps must have the same algorithms.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.paper")

if __name__ == "__main__":
    execute(main, __doc__)
