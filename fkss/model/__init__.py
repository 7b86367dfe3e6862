"""The problem's data, and the checks of a user's input.

A user builds an `instance.Instance`. The algorithms work on its `scaled.ScaledInstance`, which has no labels and is
scaled so that loads are whole numbers where possible. A scaled instance consists of `burdens.Burdens` (the matrix), the
base loads, `partition.Partition` (k and the quotas) and `units.Unit` (the scale factor). `checks` validates single
arguments, and the `user_*` modules validate arrays, matrices and data frames.
"""
