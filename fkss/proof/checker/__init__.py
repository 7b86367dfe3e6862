"""The proof checker, which confirms a saved bound without any solver.

The entry points are `proof.Proof.bound` and `proof.check`. `records.py` defines the arguments that a proof can make,
and `packing.py` the inequalities that they are about. `derivations.py`, `trees.py` and `polynomial.py` check them.

Nothing here may import a solver or its compiled code, or share any reasoning with them. Otherwise the checker could
repeat a solver's fault, and accept a wrong bound.
"""
