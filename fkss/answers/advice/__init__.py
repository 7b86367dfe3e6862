"""Advice for a planner: why the value cannot be better, and how another plan compares.

The entry points are `explanation.explain`, `exchanges.best_exchanges` and `distribution.load_rows`. `rules` has the
words for quotas and for included and excluded sets.
"""
