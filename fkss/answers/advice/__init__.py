"""Advice for the user: why the value cannot be better, and how their own selection compares with the best one.

The entry points are `explanation.explain`, `exchanges.best_exchanges` and `distribution.load_rows`. The module `rules`
puts quotas, and sets that are forced in or out, into words.
"""
