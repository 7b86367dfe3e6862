name: slurm
partition: null
minutes: 60          # the time limit of each array task
memory_gb: 4         # the memory of each array task; left out if null, or if sbatch has mem, mem_per_cpu or mem_per_gpu
runs_per_task: 200   # short runs are packed together, up to about this many
parallel_tasks: 100  # the number of array tasks that may run at once
sbatch: {}           # further sbatch options, such as {account: lab, exclusive: true}
