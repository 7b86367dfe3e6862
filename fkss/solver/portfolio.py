"""The state that the components of one run share, with the run's budget."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fkss import clock
from fkss.arrays import Floats
from fkss.machine import usable_cores
from fkss.model import checks
from fkss.model.goals import Maximin, Minimax
from fkss.model.scaled import ScaledInstance
from fkss.model.subproblem import Subproblem
from fkss.proof.checker.records import Argument
from fkss.solver.incumbent import Incumbent
from fkss.solver.scheduler import Scheduler
from fkss.solver.settings import Settings

if TYPE_CHECKING:
    from fkss.solver.components.relaxation import LpRun
    from fkss.solver.components.tree import TreeProver

DEFAULT_SECONDS = 10.0
_MAX_DEFAULT_WORKERS = 8
# Greedy is far better than the lightest sets, so it gets this long under any time limit. That holds up to the size at
# which this time is no longer enough for it.
_GRACE_SECONDS = 0.05
_MAX_INCIDENCES_FOR_GRACE = 1_000_000
# The time that is kept for after the run: to check the answer, for each incidence or set, and to look up each label.
_CHECKING_SECONDS, _LABELLING_SECONDS = 1.5e-8, 2e-7
# The components that spend the budget of iterations. Without them, each iteration buys this much nominal time.
_SEARCHES = frozenset({"full_search", "core_search"})
_SECONDS_PER_ITERATION = 4e-6


class LpSolution(NamedTuple):
    """A fractional selection x of the LP relaxation, and the duals y of its elements."""

    x: Floats
    y: Floats


class Portfolio:
    """The state that the components of one run, such as the LP and the local search, share with each other.

    The parameters are the options of `auto`.

    Attributes
    ----------
    goal
        The objective, with the original instance.
    whole
        The instance in minimax form, before presolve. A maximin instance is transformed into that form.
    problem
        The presolved problem. If the optimum is below `cutoff`, this problem still has an optimal selection.
    cutoff
        The incumbent's value at the time of presolve. A bound for `problem` holds for `whole` only up to this value.
    lp
        The LP solution of `problem`, once it is accurate enough to guide the search.
    lp_run, tree
        The LP solver and the branch and bound, while they are at work.
    enabled
        The names of the components that are switched on.
    ended
        The names of the components that have ended, or were skipped.
    steps, nodes
        The swaps made so far in all searches, and the nodes in all trees.
    warnings
        Messages for the user. They are issued from the caller's thread when the run ends, each once.
    """

    def __init__(
        self,
        scaled: ScaledInstance,
        settings: Settings,
        seed: int,
        time_limit: float | None,
        iterations: int | None,
        workers: int | None,
        target: float | None = None,
        maximin: bool = False,
        proof: bool = False,
    ) -> None:
        self.started = clock.now()
        self.settings = settings
        self.wants_proof = checks.flag("proof", proof)
        self._max_steps = None if iterations is None else checks.whole("iterations", iterations)
        self.seconds = time_limit or (DEFAULT_SECONDS if iterations is None else math.inf)
        if workers is None:
            workers = min(usable_cores(), _MAX_DEFAULT_WORKERS)
        threads = checks.whole("workers", workers, 1, 256)
        self.goal = Maximin(scaled) if maximin else Minimax(scaled)
        self.whole = self.goal.transformed
        self.problem = Subproblem.whole(self.whole)
        self.cutoff = math.inf
        self.lp: LpSolution | None = None
        self.lp_run: LpRun | None = None
        self.tree: TreeProver | None = None
        self.enabled: tuple[str, ...] = ()
        self.ended: set[str] = set()
        self.steps = self.nodes = self._steps_at_last_gain = 0
        self.warnings: list[str] = []
        target = None if target is None else checks.amount("target", target)
        self.incumbent = Incumbent(self.goal, self.started, target)
        wrap_up = _CHECKING_SECONDS * (scaled.n_incidences + scaled.n_sets) + _LABELLING_SECONDS * scaled.k
        self._deadline = self.started + self.seconds - wrap_up
        self.scheduler = Scheduler(threads, iterations is not None, self.incumbent.finished, self._deadline)
        self.rng = np.random.default_rng(seed)
        self.search_rngs = self.rng.spawn(max(self.scheduler.threads, 2))

    def begin_grace(self) -> None:
        """Extend a very short time limit, so that greedy can finish."""
        if self.whole.n_incidences <= _MAX_INCIDENCES_FOR_GRACE:
            self.scheduler.deadline = max(self._deadline, self.started + _GRACE_SECONDS)

    def end_grace(self) -> None:
        """Restore the time limit once greedy has finished."""
        self.scheduler.deadline = self._deadline

    @property
    def is_large(self) -> bool:
        """Whether the instance is so large that greedy and the LP are worth running at the same time."""
        return self.whole.n_incidences > self.settings.large_incidences

    @property
    def is_searching(self) -> bool:
        """Whether a local search has begun, and has not ended."""
        return self.steps > 0 and not self.ended >= _SEARCHES

    def note_ended(self, row: str) -> None:
        """Record that the component named `row` has ended.

        Only local searches use up the option `iterations`. So when the last of them ends, the iterations that are left
        are converted into a time limit for the other components.
        """
        self.ended.add(row)
        if row in _SEARCHES and self.ended >= _SEARCHES:
            self.scheduler.max_elapsed = self.scheduler.elapsed + self.steps_left() * _SECONDS_PER_ITERATION

    def raise_bound(self, bound: float, source: str, argument: Argument | None = None) -> None:
        """Report a lower bound that was found on the presolved problem.

        The bound is capped at `cutoff`, the incumbent's value at presolve, since presolve kept only the selections that
        beat that value.
        """
        self.incumbent.raise_bound(min(bound, self.cutoff), source, argument=argument)

    def steps_left(self) -> int:
        """Return how many more swaps the option `iterations` allows."""
        return 2**62 if self._max_steps is None else self._max_steps - self.steps

    def spend_steps(self, steps: int, gained: bool = False) -> None:
        """Count `steps` more local search swaps, and end the run once the option `iterations` allows no more.

        `gained` says whether these swaps improved the incumbent.
        """
        self.steps += min(steps, self.steps_left())
        if self.steps_left() == 0:
            self.incumbent.finished.set()
        if gained:
            self._steps_at_last_gain = self.steps

    def has_search_stalled(self) -> bool:
        """Return whether the local search has made at least half of all its swaps since it last improved the incumbent.

        This is also true if no local search is running.
        """
        return self.steps >= 2 * self._steps_at_last_gain or not self.is_searching

    def has_searched_for(self, seconds: float) -> bool:
        """Return whether the run has lasted at least `seconds`. This is also true if no local search is running."""
        return self.scheduler.elapsed >= seconds or not self.is_searching
