"""Leximin tie-breaking: among selections with the best value, prefer the best second-worst load, and so on.

`breaking.with_fair_ties` improves an algorithm's outcome, and `order` compares selections exactly.
`searching.LeximinSearch` runs the large neighbourhood search and the simulated annealing. "Fairer" always means better
in the leximin order.
"""
