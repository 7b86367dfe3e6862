"""The components of `auto`. `table.py` lists them all, and says when each one runs.

A component is a function of the `Portfolio`. It calls a method from `fkss.methods`, and reports selections and bounds
to the incumbent. A long one is a generator, which yields after each slice of its work.
"""
