"""Runs a study: generators × algorithms × their parameters × seeds. It resumes where it stopped.

  python -m experiments.sweep study=quick seeds=5 out=DIR
  python -m experiments.sweep study=mine --dry-run               reads conf/study/mine.yaml
  python -m experiments.sweep study=mine executor=slurm executor.partition=short

docs/experiments.md lists the settings.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.sweep")

if __name__ == "__main__":
    execute(main, __doc__)
