name: slurm
partition: null
minutes: 60          # for each array task
memory_gb: 4         # for each array task
runs_per_task: 200   # short runs are packed together, up to about this many
parallel_tasks: 100
sbatch: {}           # further sbatch options, such as {account: lab}
