"""The implementation of each command `python -m experiments.NAME`, as a `main` function in the module NAME.

`entry` has what all commands share, and imports a command's module only after it has handled `--help`. `running` has
what `run` and `sweep` share.
"""
