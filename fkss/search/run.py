"""One run of `local_search` or `auto`: its budget, and what its tasks share."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fkss import checks
from fkss.arrays import Floats
from fkss.cores import usable_cores
from fkss.errors import InputError
from fkss.instance import Instance
from fkss.result import Outcome, TracePoint
from fkss.search.incumbent import Incumbent
from fkss.search.scheduler import Scheduler, Task
from fkss.subproblem import Subproblem

DEFAULT_SECONDS = 10.0
_MOST_DEFAULT_WORKERS = 8
# What checking and labelling the answer costs afterwards, for each incidence and each set.
_WRAP_UP_SECONDS = 1.8e-8
_SKIPPED_TURN = 0.02
# The nominal time of one unit of work: about one visit to one incidence.
WORK_SECONDS = 4e-9


class Guide(NamedTuple):
    """The relaxation of `Run.problem`: its fractional selection, and its shares of the elements."""

    x: Floats
    y: Floats


class Run:
    problem: Subproblem
    """What the tasks work on. It holds every selection with a value below `cutoff`, or one as good."""

    def __init__(
        self,
        instance: Instance,
        seed: int,
        time_limit: float | None,
        iterations: int | None,
        workers: int | None,
        target: float | None = None,
    ) -> None:
        self.started = time.perf_counter()
        self.iterations = None if iterations is None else checks.whole("iterations", iterations)
        self.seconds = time_limit or (DEFAULT_SECONDS if iterations is None else math.inf)
        threads = (
            min(usable_cores(), _MOST_DEFAULT_WORKERS) if workers is None else checks.whole("workers", workers, 1, 256)
        )
        self.instance = instance
        self.steps = self.steps_at_last_gain = 0
        self.cutoff = math.inf
        self.guide: Guide | None = None
        self.rng = np.random.default_rng(seed)
        self.incumbent = Incumbent(instance, self.started, None if target is None else checks.amount("target", target))
        deadline = self.started + self.seconds - _WRAP_UP_SECONDS * (instance.n_incidences + 4 * instance.n_sets)
        self.scheduler = Scheduler(threads, iterations is not None, self.incumbent.finished, deadline)

    def prove(self, bound: float, source: str) -> None:
        """Takes a bound for `problem`, which says nothing of the selections that were left out of it."""
        self.incumbent.prove(min(bound, self.cutoff), source)

    def steps_left(self) -> int:
        return 2**62 if self.iterations is None else self.iterations - self.steps

    def wait_for_stall(self) -> Task:
        """Gives up its turns until the search has gone as long without a gain as it took to make the last."""
        while self.steps < 2 * self.steps_at_last_gain:
            yield _SKIPPED_TURN

    def execute(self, task: Task, progress: Callable[[TracePoint], None] | None) -> Outcome:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, got {progress!r}")

        def report() -> None:
            if progress is not None:
                progress(self.incumbent.trace[-1]._replace(seconds=time.perf_counter() - self.started))

        self.scheduler.add(task)
        interrupted = self.scheduler.run(report)
        return self.incumbent.outcome(interrupted, self.steps)
