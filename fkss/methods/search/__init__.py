"""Heuristics: they find selections, and prove nothing."""
