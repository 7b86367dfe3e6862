"""The best selection and bound so far, shared by the threads of one run."""

import math
import threading
import time

from fkss.arrays import NO_SETS, Ints
from fkss.bounds import trust
from fkss.bounds.certificate import Certificate
from fkss.errors import RefutedBound
from fkss.model.scaled import ScaledInstance
from fkss.result import Outcome, TracePoint


class Incumbent:
    """Amounts are in units, except `target` and the trace.

    `finished` is set once the value meets the bound, or it is known whether `target` can be reached.
    """

    def __init__(self, scaled: ScaledInstance, started: float, target: float | None = None) -> None:
        self._scaled = scaled
        self._started = started
        self._target = target
        self._lock = threading.Lock()
        self.finished = threading.Event()
        self.selected = NO_SETS
        self.value = math.inf
        self._found_by = ""
        self.bound = scaled.singleton_bound
        self._bound_by = "floor"
        self._basis = trust.CHECKED
        self.certificate: Certificate | None = None
        self.trace: list[TracePoint] = []
        self.offer(scaled.lightest_selection(), "lightest")
        if scaled.k == scaled.n_sets:
            self.raise_bound(self.value, "only_selection")

    def offer(self, selected: Ints, source: str) -> None:
        """Keeps the selection if it is better, judged by the instance and not by the caller."""
        value = self._scaled.value(selected)
        with self._lock:
            if value < self.value:
                self.selected = selected
                self.value = value
                self._found_by = source
                self._record()

    def raise_bound(self, bound: float, source: str, basis: str = trust.CHECKED) -> None:
        """Keeps a lower bound on the optimum of the whole instance, if it is better."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._bound_by = source
                self._basis = basis
                self._record()

    def outcome(self, interrupted: bool, steps: int) -> Outcome:
        """As things stand, on the user's scale."""
        with self._lock:
            return Outcome(
                self.selected,
                self._scaled.unit.to_user(self.bound),
                details={"found_by": self._found_by, "bound_by": self._bound_by, "iterations": steps},
                trace=tuple(self.trace),
                certificate=self.certificate,
                interrupted=interrupted,
                bound_basis=self._basis,
            )

    def _record(self) -> None:
        value = self._scaled.unit.to_user(self.value)
        bound = self._scaled.unit.to_user(self.bound)
        if self.bound > self.value:
            raise RefutedBound(
                f"the bound {bound!r} from {self._bound_by} is refuted by a selection from {self._found_by}, "
                f"whose value is {value!r}",
                self.selected,
            )
        self.trace.append(TracePoint(time.perf_counter() - self._started, value, bound))
        target_is_decided = self._target is not None and (value <= self._target or bound > self._target)
        if self.bound == self.value or target_is_decided:
            self.finished.set()
