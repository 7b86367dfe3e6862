"""Benchmark fkss's speed and quality, and rewrite the tables in the docs. Run this on an otherwise idle machine.

  python -m experiments.bench
  python -m experiments.bench sections=relaxation,startup
  python -m experiments.bench data=FOLDER page=docs/performance.md out=build/bench
  python -m experiments.bench sections=release against=COMMIT

sections  The benchmarks to run. The default is all except `release`. That takes about an hour, or longer with `data`.
data      A folder of public instances, with a reference.csv and a burdens.csv. docs/benchmarks.md describes them.
page      The Markdown page to update. Each benchmark replaces its own part of it, and of the benchmarks.md beside it.
out       The folder in which solver comparisons store their runs. Stored runs are reused, so delete it to measure anew.
against   The commit that the benchmark `release` compares this code with. Its table is printed, not put in the docs.

Each benchmark also prints whether it met its performance targets.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.bench")

if __name__ == "__main__":
    execute(main, __doc__)
