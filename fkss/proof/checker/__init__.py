"""The proof checker, which confirms a saved bound without any solver.

The entry points are `proof.Proof.bound` and `proof.check`. `records.py` defines the arguments that a proof can make,
and `packing.py` the inequalities that they are about. `derivations.py`, `trees.py` and `polynomial.py` check them.

Nothing here may import a solver or a kernel, or share its reasoning with one: a fault in shared code would pass.
"""
