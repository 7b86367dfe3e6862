"""The methods that find selections and bounds, each in a folder or file of its own. `fkss.solver` combines them.

Selections come from `search`, `rounding` and `leximin`, and bounds from `lp` and `knapsack`. `branch_and_bound`,
`polynomial`, `brute_force` and `backends` solve to optimality. `presolve` shrinks an instance, `matroid` handles a
user's matroid, and `declarations` has the decorators by which an algorithm says what it supports.
"""
