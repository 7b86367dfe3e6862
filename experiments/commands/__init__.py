"""Implements each command `python -m experiments.NAME`, as a `main` function in the module NAME.

The module `entry` holds the start-up code of all commands, and imports a command's module only after handling `--help`.
The module `running` holds the code that the commands `run` and `sweep` share.
"""
