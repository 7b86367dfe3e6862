"""Makes the planned runs on a Slurm cluster, as job arrays.

The entry point is `submission.run_on_slurm`. The module `packing` groups the runs into batches, `commands` talks to
Slurm, and `array_task` runs one batch on a node.
"""
