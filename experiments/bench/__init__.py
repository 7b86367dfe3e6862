"""The benchmarks behind docs/performance.md. Run them with `python -m experiments.bench`.

Each benchmark is called a section, and returns a `Measurement`: a table for the docs, and which performance targets
were met. The comparisons with CP-SAT and HiGHS are experiments that the files conf/study/bench_*.yaml define. The
modules `quality` and `proofs` tabulate their results, and `page` writes the tables into the docs. The other benchmarks
time functions or commands directly.
"""
