"""Construction heuristics and local searches. They find selections, and prove no bounds.

`greedy` and `random_choice` are algorithms that `solve` can run. `auto` starts from `greedy.Greedy` or
`balancing.balanced_selection`, and improves with `swap_search.SwapSearch`, or on dense instances `pair_scan.PairScan`.
"""
