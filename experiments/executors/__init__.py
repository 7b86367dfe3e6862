"""Makes the planned runs in worker processes, under time and memory limits, and stores a result for each run.

The entry points are `local.run_locally` and `slurm.submission.run_on_slurm`. The module `supervision` starts a worker
process and enforces its limits, `worker` is the script that this process runs, and `evaluation` makes and measures the
runs inside it.
"""
