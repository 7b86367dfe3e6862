"""Construction heuristics and local searches. They find selections, and prove no bounds.

`greedy` and `random_choice` are algorithms that `solve` can run. The default solver, `auto`, builds a first selection
with `greedy.Greedy` or `balancing.balanced_selection`. It improves that selection with `swap_search.SwapSearch`, or
with `pair_scan.PairScan` if the instance is dense.
"""
