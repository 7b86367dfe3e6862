"""The backends CP-SAT and HiGHS: the calls to these solvers, and the rules for what their answers prove.

The entry points are the algorithms `cpsat.cpsat` and `milp.milp`, which hand the standard integer program to a solver.
`claims.py` accepts the solver's bound inside its tested range of numbers, and tries to confirm it outside.
`decision_model.better_than` builds the exact CP-SAT model that such confirmations and `auto` use.
"""
