"""Measures speed and quality. Run it with nothing else running. It takes about 50 minutes, and more with `data`.

  python -m experiments.bench
  python -m experiments.bench sections=relaxation,startup
  python -m experiments.bench data=FOLDER page=docs/performance.md

By default all cases are generated. `data` adds public files: a folder with them and a reference.csv, which
docs/performance.md describes. Each section replaces its own part of `page`, and says here how it meets its targets.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.bench")

if __name__ == "__main__":
    execute(main, __doc__)
