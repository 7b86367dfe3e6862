"""From tasks to records: in worker processes on this machine, or on a Slurm cluster."""
