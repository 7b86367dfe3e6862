"""Algorithms that prove their answer optimal."""
