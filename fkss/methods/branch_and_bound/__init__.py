"""Branch and bound, which decides whether any selection beats a given value, and can record a proof that none does.

The entry point is `refutation.Refutation`. With the value fixed, each element is a knapsack constraint. A set is
*packed* if it goes into those knapsacks: under minimax a selected set, and under maximin one that is left out. The
*goal* is the number of sets that must be packed.

The LP is solved in floating point, but only proposes multipliers. A node is pruned, or a set is fixed, only by the
exact integer arithmetic in `node_domain.py`.

- `parts.py` splits the problem into nearly independent parts, and `program.py` holds the 0/1 program of each.
- `root.py` solves the root LP, with the cutting planes of `cuts.py`.
- `search.py` shares a tree among threads. Each runs the depth-first search of `walker.py`.
- `node.py` solves a node's LP on the `tableau.py` of the dual simplex method, and picks the set to branch on.
"""
