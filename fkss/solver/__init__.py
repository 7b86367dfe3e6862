"""Runs algorithms, and holds the portfolio solver `auto`.

`solving.solve` is the entry point to every algorithm, and `algorithms.BUILT_IN` lists ours. `demands` varies k.

`auto`, `local_search` and `branch_and_bound` each choose some rows of the table in `components/table.py`. A `Recipe`
in `recipe.py` starts those rows, and the `Scheduler` gives them turns on a few threads. They share a `Portfolio`, with
its `Settings` and its `Incumbent`.
"""
