"""The LP relaxation, which gives a lower bound and a fractional selection.

`relaxation.relax` is the entry point. `thresholds.ThresholdSearch` decides which sets the LP may use, and calls one of
two solvers: `highs.Highs` for small instances, or `first_order.FirstOrder` (restarted PDHG) for large ones.
"""
