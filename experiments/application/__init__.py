"""Runs the commands as Hydra applications, which turn a command line into resolved configs.

The entry point is `running.run_application`. The module `arguments` rewrites the command line for Hydra, `sweeper`
expands a multirun (-m) into its combinations, and `job` hands the resolved configs to the command.
"""
