"""Runs the commands as Hydra applications, which turn a command line into resolved configs.

The entry point is `running.run_application`. `arguments` rewrites the command line for Hydra, `sweeper` expands -m, and
`job` hands the resolved configs to the command.
"""
