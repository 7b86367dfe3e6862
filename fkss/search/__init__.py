"""Heuristics, and the portfolio that combines them with the bounds."""
