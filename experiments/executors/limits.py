"""The hard limits on a worker process's time, memory and threads."""

import math
from typing import NamedTuple

from experiments.plan.tasks import Run

MEMORY_SHARE = 0.9
"""The share of the available memory that the runs may use by default."""
_DEFAULT_SECONDS = 600.0


class Limits(NamedTuple):
    """The hard limits on one worker process, which its supervisor enforces from outside."""

    seconds: float | None
    """The wall-clock limit on each run, or None for the default that `seconds_for` works out."""
    memory_mb: float
    threads: int

    def seconds_for(self, run: Run) -> float:
        """Return the wall-clock seconds after which a run is killed.

        The default is 600, or twice the run's own time limit if that is more. A baseline always gets at least the
        default, since it has its own budget and may have to compile kernels.
        """
        default = max(_DEFAULT_SECONDS, 2 * (run.spec.time_limit or 0))
        if self.seconds is None:
            return default
        return max(default, self.seconds) if run.kind == "baseline" else self.seconds

    def cpu_seconds_for(self, run: Run) -> float:
        """Return the CPU seconds that a run's child processes may use in all.

        Only an external program has such a limit. It may start any number of processes, but gets no more time than its
        allotted threads would give.
        """
        return self.seconds_for(run) * self.threads if run.spec.is_external else math.inf
