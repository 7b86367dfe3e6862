"""Calls CP-SAT and HiGHS, and decides what their answers prove."""
