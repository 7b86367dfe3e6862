"""One task of a Slurm job array, which makes a batch of runs on its node and appends the results to its own file."""

import contextlib
import math
import os
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from experiments.executors.local import run_locally
from experiments.executors.slurm.packing import Batch
from experiments.executors.supervision import MEMORY_SHARE, Limits
from experiments.store.contents import Store
from experiments.store.log import Writer
from experiments.store.provenance import on_this_host
from experiments.store.records import Provenance
from fkss.machine import usable_memory_mb

# The task stops by itself this long before Slurm would end it.
_MARGIN_SECONDS = 15.0


@dataclass(frozen=True)
class ArrayTask:
    """A batch of runs to make on one node of a cluster. submitit pickles this object, and calls it on the node."""

    tasks: Batch
    limits: Limits
    """The hard limits on each run. An infinite memory limit stands for a share of the memory that Slurm grants."""
    seconds: float
    """The time limit of this array task in Slurm."""
    out: Path
    provenance: Provenance
    out_of_time: Path
    """The marker file to create if time runs out, so that the runs left are submitted again and not recorded as lost.
    """

    def __call__(self) -> None:
        """Make the batch's runs, and store their records.

        If Slurm has requeued the task, skip the runs already stored.
        """
        # submitit ignores SIGTERM, and takes SIGUSR2 as a cue to requeue. Slurm may send that a minute early.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
        signal.signal(signal.SIGUSR2, signal.SIG_IGN)
        sys.path[:] = dict.fromkeys([*self.provenance["import_path"], *sys.path])
        tasks = self.tasks
        if os.environ.get("SLURM_RESTART_COUNT"):
            finished = Store(self.out).finished()
            tasks = [left for task in tasks if (left := task.without(finished)).runs]
        limits = self.limits
        if math.isinf(limits.memory_mb):
            limits = limits._replace(memory_mb=MEMORY_SHARE * _granted_memory_mb())
        with contextlib.closing(Writer(self.out, on_this_host(self.provenance))) as writer:
            is_done = run_locally(tasks, 1, limits, writer, lambda _: None, self._seconds_left())
        if not is_done:
            self.out_of_time.touch()

    def _seconds_left(self) -> float:
        """Return the seconds that remain for making runs, less a safety margin before Slurm kills this array task."""
        end = float(os.environ.get("SLURM_JOB_END_TIME", psutil.Process().create_time() + self.seconds))
        return end - _MARGIN_SECONDS - time.time()


def _granted_memory_mb() -> float:
    """Return the memory that this Slurm array task may use, in MB.

    If Slurm reports 0, which means all of the node's memory, return what the node or its cgroup allows.
    """
    per_core = float(os.environ.get("SLURM_MEM_PER_CPU", 0)) * int(os.environ.get("SLURM_CPUS_ON_NODE", 1))
    return min(float(os.environ.get("SLURM_MEM_PER_NODE", 0)) or per_core or math.inf, usable_memory_mb())
