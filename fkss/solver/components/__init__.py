"""The components of the portfolio solver `auto`. `table.py` lists them all, and says when each one runs.

A component is a function that takes the run's shared state, the `Portfolio`. It calls a method from `fkss.methods`, and
reports selections and bounds to the incumbent. A long-running component is a generator, which yields every few
milliseconds so that others get a turn.
"""
