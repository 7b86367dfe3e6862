"""Carries out the tasks of a plan in supervised worker processes, and produces a record for each run.

The entry points are `local.run_locally` and `slurm.submission.run_on_slurm`. `supervision` starts a worker and enforces
its limits, `worker` is that process's script, and `evaluation` makes and measures the runs inside it.
"""
