"""Selection under any matroid, which the user gives as an independence test. A *base* is k independent sets.

`solving.solve_matroid` is the entry point. It solves the LP by column generation (`columns`), rounds the solution by
swaps, and improves it by local search (`exchanges`). `audit` checks the test against the matroid axioms.
"""
