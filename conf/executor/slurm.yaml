name: slurm
partition: null
minutes: 60          # for each array task
memory_gb: 4         # for each array task; left out if null, or if sbatch has mem, mem_per_cpu or mem_per_gpu
runs_per_task: 200   # short runs are packed together, up to about this many
parallel_tasks: 100
sbatch: {}           # further sbatch options, such as {account: lab, exclusive: true}
