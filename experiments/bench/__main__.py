"""Measure speed and quality, and rewrite the tables in the docs. Run it with nothing else running.

  python -m experiments.bench
  python -m experiments.bench sections=relaxation,startup
  python -m experiments.bench data=FOLDER page=docs/performance.md out=build/bench
  python -m experiments.bench sections=release against=COMMIT

sections  The benchmarks to run. By default all but `release`, which take about an hour, and longer with `data`.
data      A folder of public instances, with a reference.csv and a burdens.csv. docs/benchmarks.md describes them.
page      The summary page. Each section replaces its own part of that page and of the benchmarks.md beside it.
out       The folder for the stores of the sections that are studies. These resume, so delete it to measure again.
against   The commit whose time and memory the section `release` compares with this code's. That table is only printed.

Each section also prints whether it met its targets.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.bench")

if __name__ == "__main__":
    execute(main, __doc__)
