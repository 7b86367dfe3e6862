"""Runs algorithms, and holds the portfolio solver `auto`.

`solving.solve` is the entry point to every algorithm, and `algorithms.BUILT_IN` lists the built-in ones. `demands`
solves one instance for several values of k.

`auto`, `local_search` and `branch_and_bound` are each made of components, such as greedy, presolve and the LP, which
are listed in `components/table.py`. A `Recipe` chooses and starts the components, and the `Scheduler` gives them turns
on a few threads. The components share one `Portfolio`, which holds the run's `Settings` and its `Incumbent`.
"""
