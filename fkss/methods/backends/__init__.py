"""The backends CP-SAT and HiGHS: the calls to these solvers, and the rules for what their answers prove.

The entry points are the algorithms `cpsat.cpsat` and `milp.milp`, which hand the standard integer program to a solver.
`claims.py` accepts the solver's bound if the instance's numbers are in the range in which that solver was tested, and
otherwise tries to confirm the bound independently. `decision_model.better_than` builds an exact CP-SAT model, which is
used for those confirmations and by `auto`.
"""
