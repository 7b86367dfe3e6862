"""Leximin tie-breaking: among selections with the best value, prefer the best second-worst load, and so on.

The entry point is `breaking.with_fair_ties`, which improves the selection that an algorithm has found. It uses
`searching.LeximinSearch`, a large neighbourhood search with simulated annealing. The module `order` compares selections
exactly. In this package, "fairer" always means better in the leximin order.
"""
