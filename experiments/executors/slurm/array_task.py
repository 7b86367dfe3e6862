"""One task of a Slurm array: runs its pack on the node, and writes its own log to the store."""

import contextlib
import math
import os
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from experiments.executors.limits import MEMORY_SHARE, Limits
from experiments.executors.local import run_locally
from experiments.executors.slurm.packing import Batch
from experiments.store.contents import Store
from experiments.store.log import Writer
from experiments.store.provenance import on_this_host
from experiments.store.records import Provenance
from fkss.machine import usable_memory_mb

# The task stops by itself this long before Slurm would end it.
_MARGIN_SECONDS = 15.0


@dataclass(frozen=True)
class ArrayTask:
    """submitit pickles this, and calls it on the node."""

    tasks: Batch
    limits: Limits
    """With infinite memory, it is a share of what the task is given."""
    seconds: float
    """Its time limit in Slurm."""
    out: Path
    provenance: Provenance
    out_of_time: Path
    """Made if runs are left over, so that they are submitted again and not taken for lost."""

    def __call__(self) -> None:
        """Runs the pack. After a requeue, it skips what is done."""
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
        end = float(os.environ.get("SLURM_JOB_END_TIME", psutil.Process().create_time() + self.seconds))
        return end - _MARGIN_SECONDS - time.time()


def _granted_memory_mb() -> float:
    """Slurm gives 0 for all of a node's memory."""
    per_core = float(os.environ.get("SLURM_MEM_PER_CPU", 0)) * int(os.environ.get("SLURM_CPUS_ON_NODE", 1))
    return min(float(os.environ.get("SLURM_MEM_PER_NODE", 0)) or per_core or math.inf, usable_memory_mb())
