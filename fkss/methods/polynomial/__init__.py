"""Exact algorithms for the two cases that take polynomial time: maximum degree Δ <= 2, and laminar families.

The entry points are the algorithms `degree_two.degree_two` and `laminar.laminar`. `auto` calls the functions behind
them, `solve_paths_and_cycles` and `solve_tree`, and recognises a laminar family with `laminar_forest.laminar_tree`.
"""
