"""One run of `local_search` or `auto`: its budget, and what its subsolvers share."""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fkss import clock
from fkss.arrays import Floats
from fkss.errors import InputError
from fkss.machine import usable_cores
from fkss.methods.presolve import reduce
from fkss.model import checks
from fkss.model.goals import Maximin, Minimax
from fkss.model.scaled import ScaledInstance
from fkss.model.subproblem import Subproblem
from fkss.proof.checker.records import Argument
from fkss.result import Outcome, TracePoint
from fkss.solver.incumbent import Incumbent
from fkss.solver.scheduler import PASS, Scheduler, Subsolver

DEFAULT_SECONDS = 10.0
_MAX_INCIDENCES_FOR_TREES = 400_000
_MAX_DEFAULT_WORKERS = 8
_LARGE = 50_000
# Greedy is far better than the lightest sets, so it gets this long under any time limit, up to the size at which
# this is no longer enough for it.
_GRACE_SECONDS = 0.05
_MAX_INCIDENCES_FOR_GRACE = 1_000_000
# What it costs afterwards to check the answer, for each incidence or set, and to look up each of its labels.
_CHECKING_SECONDS, _LABELLING_SECONDS = 1.5e-8, 2e-7


class LpSolution(NamedTuple):
    """The relaxation's fractional selection, and its duals."""

    x: Floats
    y: Floats


class Portfolio:
    """What the subsolvers of one run share. The parameters are the options of `auto`.

    Attributes
    ----------
    goal
        The objective.
    original
        The minimax instance that the goal poses.
    problem
        What the subsolvers work on. It holds every selection with a value below `cutoff`, or one as good.
    cutoff
        The incumbent's value when `problem` was reduced. No bound for `problem` says more than this.
    lp
        The relaxation of `problem`, once it is close enough to guide the search.
    steps, nodes
        The swaps made so far in all searches, and the nodes in all trees.
    warnings
        Messages for the user. They are issued from the caller's thread when the run ends, each once.
    """

    def __init__(
        self,
        scaled: ScaledInstance,
        seed: int,
        time_limit: float | None,
        iterations: int | None,
        workers: int | None,
        target: float | None = None,
        maximin: bool = False,
    ) -> None:
        self.started = clock.now()
        self._most_steps = None if iterations is None else checks.whole("iterations", iterations)
        self.seconds = time_limit or (DEFAULT_SECONDS if iterations is None else math.inf)
        if workers is None:
            workers = min(usable_cores(), _MAX_DEFAULT_WORKERS)
        threads = checks.whole("workers", workers, 1, 256)
        self.goal = Maximin(scaled) if maximin else Minimax(scaled)
        self.original = original = self.goal.posed
        self.problem = Subproblem.whole(original)
        self.cutoff = math.inf
        self.lp: LpSolution | None = None
        self.steps = self.nodes = 0
        self.warnings: list[str] = []
        self._steps_at_last_gain = 0
        self.rng = np.random.default_rng(seed)
        target = None if target is None else checks.amount("target", target)
        self.incumbent = Incumbent(self.goal, self.started, target)
        wrap_up = _CHECKING_SECONDS * (scaled.n_incidences + scaled.n_sets) + _LABELLING_SECONDS * scaled.k
        self._deadline = deadline = self.started + self.seconds - wrap_up
        if original.n_incidences <= _MAX_INCIDENCES_FOR_GRACE:
            deadline = max(deadline, self.started + _GRACE_SECONDS)
        self.scheduler = Scheduler(threads, iterations is not None, self.incumbent.finished, deadline)

    def end_grace(self) -> None:
        """End the extra time that greedy gets under a very short limit."""
        self.scheduler.deadline = self._deadline

    @property
    def is_large(self) -> bool:
        """Whether the first steps take long enough to be worth running side by side."""
        return self.original.n_incidences > _LARGE

    def presolve(self) -> None:
        """Narrow `problem` to what could beat the incumbent. If nothing could, the bound already says so."""
        self.cutoff = self.incumbent.value
        self.problem = reduce(self.problem, harmless=self.incumbent.bound, to_beat=self.cutoff) or self.problem

    def may_have_trees(self) -> bool:
        """Whether the instance is small enough for the branch and bound."""
        return self.original.n_incidences <= _MAX_INCIDENCES_FOR_TREES

    def raise_bound(self, bound: float, source: str, argument: Argument | None = None) -> None:
        """Takes a bound for `problem`, which says nothing of the selections that were left out of it."""
        self.incumbent.raise_bound(min(bound, self.cutoff), source, argument=argument)

    def steps_left(self) -> int:
        """Of the budget of swaps."""
        return 2**62 if self._most_steps is None else self._most_steps - self.steps

    def spend_steps(self, steps: int, gained: bool = False) -> None:
        """Counts swaps, and ends the run once the budget is spent. `gained` says that they improved the value."""
        self.steps += min(steps, self.steps_left())
        if self.steps_left() == 0:
            self.incumbent.finished.set()
        if gained:
            self._steps_at_last_gain = self.steps

    def wait_for_stall(self) -> Subsolver:
        """Gives up its turns until the search has gone as long without a gain as it took to make the last."""
        while self.steps < 2 * self._steps_at_last_gain:
            yield PASS

    def run(self, first: Subsolver, progress: Callable[[TracePoint], None] | None) -> Outcome:
        """Runs this subsolver, and those that it adds to the scheduler."""
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, got {progress!r}")

        def report() -> None:
            if progress is not None:
                progress(self.incumbent.trace[-1]._replace(seconds=clock.now() - self.started))

        self.scheduler.add(first)
        interrupted = self.scheduler.run(report)
        outcome = self.incumbent.outcome(interrupted, {"iterations": self.steps, "nodes": self.nodes})
        for message in dict.fromkeys(self.warnings):
            warnings.warn(message, stacklevel=4)
        return outcome
