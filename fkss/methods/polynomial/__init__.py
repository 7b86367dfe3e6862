"""Exact algorithms for the two cases that take polynomial time: Δ <= 2, and laminar families."""
