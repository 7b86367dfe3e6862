"""Selection under any matroid, which the user gives as an independence test. A *base* is k independent sets.

`solving.solve_matroid` is the entry point. It solves the LP relaxation by column generation (`columns`), applies swap
rounding, and improves the result by local search (`exchanges`). `audit` checks the user's test against the matroid
axioms.
"""
