"""The LP relaxation, and its two solvers."""
