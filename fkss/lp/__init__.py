"""The LP relaxation, its two solvers and its certificate."""
