"""The best selection and bound so far, shared by the threads of one run."""

import math
import threading

import numpy as np

from fkss import clock
from fkss.arrays import NO_SETS, Ints
from fkss.errors import RefutedBound
from fkss.model.goals import Goal
from fkss.proof import trust
from fkss.proof.certificate import Certificate
from fkss.proof.checker.proof import Form, Proof
from fkss.proof.checker.records import Argument, Duals
from fkss.result import Outcome, TracePoint, is_better
from fkss.solver.scheduler import Statistics, running_statistics


class Incumbent:
    """The best selection and the best bound of a run. Any thread may report an improvement.

    Attributes
    ----------
    selected, value, bound
        The selection, its value and the lower bound, in the minimax form of the instance that the methods work on.
        Under maximin, that form selects the sets to leave out.
    original_value, original_bound
        The value and the bound under the user's objective. They decide what is returned, and whether it is optimal.
    finished
        An event that is set once the value meets the bound, or it is known whether `target` can be reached.
    """

    def __init__(self, goal: Goal, started: float, target: float | None = None) -> None:
        self._goal = goal
        self._scaled = scaled = goal.transformed
        self._started = started
        self.target = target
        self._lock = threading.Lock()
        self.finished = threading.Event()
        self.selected = NO_SETS
        self.value = math.inf
        self.original_value = -math.inf if goal.is_maximin else math.inf
        self._found_by = ""
        self.bound = scaled.singleton_bound
        self.original_bound = goal.bound(self.bound)
        self._bound_by = "floor"
        self._basis = trust.CHECKED
        self._certificate: Certificate | None = None
        self._proof: Proof | None = None
        self.trace: list[TracePoint] = []
        self.offer(scaled.lightest_selection(), "lightest")
        if scaled.k in (0, scaled.n_sets):
            self.tighten_original_bound(self.original_value, "only_selection")

    def offer(self, selected: Ints, source: str) -> None:
        """Make `selected` the incumbent if it is better. Ignore it unless it is k distinct sets within the quotas.

        `source` names the method that found it.
        """
        if not self._is_allowed(selected):
            return
        value = self._scaled.value(selected)
        if value >= self.value + (0 if self._goal.is_exact else self._scaled.max_terms):
            return
        original_value = self._goal.value(selected, value)
        with self._lock:
            self.value = min(self.value, value)
            if is_better(original_value, self.original_value, self._goal.is_maximin):
                self.selected = selected
                self.original_value = original_value
                self._found_by = source
                running_statistics.get(Statistics()).values += 1
                self._record()

    def raise_bound(
        self, bound: float, source: str, basis: str = trust.CHECKED, argument: Argument | None = None
    ) -> None:
        """Record a lower bound on the optimum of the instance's minimax form, if it beats the best bound so far.

        The bound must hold for the instance before presolve. `source` names the method that found it. `basis` says
        whether fkss checked the bound or trusts a solver for it, and `argument` is its proof, if it has one.
        """
        original_bound = self._goal.bound(bound)
        with self._lock:
            self.bound = max(self.bound, bound)
            if isinstance(argument, Duals) and not self._goal.is_maximin:
                self._certificate = Certificate(argument.y, self._to_user(argument.threshold))
            elif argument is not None:
                self._keep_proof("left_out" if self._goal.is_maximin else "minimax", bound, original_bound, argument)
            self._tighten(original_bound, source, basis)

    def tighten_original_bound(
        self, bound: float, source: str, basis: str = trust.CHECKED, argument: Argument | None = None
    ) -> None:
        """Record a bound under the user's own objective, if it is the best yet. Under maximin it is an upper bound."""
        with self._lock:
            self.bound = max(self.bound, self._goal.transformed_bound(bound))
            if argument is not None:
                self._keep_proof("maximin" if self._goal.is_maximin else "minimax", bound, bound, argument)
            self._tighten(bound, source, basis)

    def outcome(self, interrupted: bool, details: dict[str, object]) -> Outcome:
        """Return the best selection and bound so far as an `Outcome`, with the scaling of the burdens undone."""
        with self._lock:
            return Outcome(
                self._goal.selection(self.selected),
                self._to_user(self.original_bound),
                details={"found_by": self._found_by, "bound_by": self._bound_by, **details},
                trace=tuple(self.trace),
                certificate=self._certificate,
                interrupted=interrupted,
                bound_basis=self._basis,
                proof=self._proof,
            )

    def _is_allowed(self, selected: Ints) -> bool:
        is_selected = np.zeros(self._scaled.n_sets, dtype=bool)
        is_selected[selected] = True
        return np.count_nonzero(is_selected) == len(selected) and self._scaled.partition.is_selection(selected)

    def _to_user(self, amount: float) -> float:
        return self._goal.scaled.unit.to_user(amount)

    def _keep_proof(self, form: Form, value: float, original_bound: float, argument: Argument) -> None:
        claim = self._to_user(original_bound)
        if self._proof is None or is_better(self._proof.claim, claim, self._goal.is_maximin):
            self._proof = Proof(form, value, claim, argument)

    def _tighten(self, original_bound: float, source: str, basis: str) -> None:
        if is_better(self.original_bound, original_bound, self._goal.is_maximin):
            self.original_bound = original_bound
            self._bound_by = source
            self._basis = basis
            running_statistics.get(Statistics()).bounds += 1
            self._record()

    def _record(self) -> None:
        """Add the current value and bound to the trace, and end the run if they meet or settle the user's target.

        Raise RefutedBound if the value is better than the bound allows.
        """
        value, bound = self._to_user(self.original_value), self._to_user(self.original_bound)
        maximin = self._goal.is_maximin
        if is_better(self.original_value, self.original_bound, maximin):
            raise RefutedBound(
                f"the bound {bound!r} from {self._bound_by} is refuted by a selection from {self._found_by}, "
                f"whose value is {value!r}",
                self._goal.selection(self.selected),
            )
        self.trace.append(TracePoint(clock.now() - self._started, value, value if maximin else bound))
        target = self.target
        is_open = target is None or (is_better(target, value, maximin) and not is_better(target, bound, maximin))
        if value == bound or not is_open:
            self.finished.set()
