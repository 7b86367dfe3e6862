"""The benchmarks behind docs/performance.md. Run them with `python -m experiments.bench`.

Each benchmark is a *section*, which returns a `Measurement`: a table for the docs, and the targets that it met.
The comparisons with CP-SAT and HiGHS (the *peers*) are the studies conf/study/bench_*.yaml. `quality` and `proofs` lay
out their results, and `page` writes them into the docs. The other sections time functions or commands directly.
"""
