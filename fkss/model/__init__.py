"""The problem's data, and the checks of a user's input.

`instance.Instance` is what a user builds. Its `scaled.ScaledInstance` is what the algorithms work on: it has no labels,
and its loads are whole numbers where possible. That consists of `burdens.Burdens` (the matrix), the base loads,
`partition.Partition` (k and the quotas) and `units.Unit` (the scale). `checks` validates single arguments, and the
`user_*` modules validate arrays, matrices and data frames.
"""
