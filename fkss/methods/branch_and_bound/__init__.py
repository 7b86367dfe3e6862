"""Branch and bound, which decides whether any selection beats a given value, and can record a proof that none does.

The entry point is `refutation.Refutation`. With the value fixed, each element is a knapsack constraint. A set is
*packed* if its 0/1 variable is 1, so that it takes up room in those knapsacks. Under minimax the packed sets are the
selected ones, and under maximin they are those left out. The *goal* is the number of sets that must be packed.

The LP is solved in floating point, so its duals serve only as suggested multipliers for adding up constraints. A node
is pruned, or a set is fixed, only after `node_domain.py` has checked that sum in exact integer arithmetic.

- `parts.py` splits the problem into nearly independent parts, and `program.py` holds the 0/1 program of each.
- `root.py` solves the root LP, with the cutting planes of `cuts.py`.
- `search.py` shares a tree among threads. Each runs the depth-first search of `walker.py`.
- `node.py` solves a node's LP on the `tableau.py` of the dual simplex method, and picks the set to branch on.
"""
