"""The best selection and bound so far, shared by the threads of one run."""

import math
import threading
import time

import numpy as np

from fkss import trust
from fkss.arrays import Ints
from fkss.errors import RefutedBound
from fkss.instance import Instance
from fkss.lp.certificate import Certificate
from fkss.result import Outcome, TracePoint


class Incumbent:
    """Amounts are in units. `finished` is set once the value meets the bound, or `target` is decided."""

    def __init__(self, instance: Instance, started: float, target: float | None = None) -> None:
        self._instance, self._started, self._target = instance, started, target
        self._lock = threading.Lock()
        self.finished = threading.Event()
        self.selected: Ints = np.empty(0, dtype=np.int64)
        self.value, self.bound = math.inf, instance._floor
        self.certificate: Certificate | None = None
        self.trace: list[TracePoint] = []
        self._found_by, self._bound_by, self._basis = "", "floor", trust.CHECKED
        self.offer(instance._partition.cheapest(instance._heights), "lightest")
        if instance.k == instance.n_sets:
            self.prove(self.value, "only_selection")

    def offer(self, selected: Ints, source: str) -> None:
        """Keeps the selection if it is better, judged by the instance and not by the caller."""
        value = self._instance._unit_value(selected)
        with self._lock:
            if value < self.value:
                self.selected, self.value, self._found_by = selected, value, source
                self._record()

    def prove(self, bound: float, source: str, basis: str = trust.CHECKED) -> None:
        """Takes a lower bound on the optimum of the whole instance."""
        with self._lock:
            if bound > self.bound:
                self.bound, self._bound_by, self._basis = bound, source, basis
                self._record()

    def outcome(self, interrupted: bool, steps: int) -> Outcome:
        with self._lock:
            return Outcome(
                self.selected,
                self._instance._units.to_user(self.bound),
                details={"found_by": self._found_by, "bound_by": self._bound_by, "iterations": steps},
                trace=tuple(self.trace),
                certificate=self.certificate,
                interrupted=interrupted,
                bound_basis=self._basis,
            )

    def _record(self) -> None:
        value, bound = (self._instance._units.to_user(amount) for amount in (self.value, self.bound))
        if self.bound > self.value:
            raise RefutedBound(
                f"the bound {bound!r} from {self._bound_by} is refuted by a selection from {self._found_by}, "
                f"whose value is {value!r}",
                self.selected,
            )
        self.trace.append(TracePoint(time.perf_counter() - self._started, value, bound))
        if self.bound == self.value or (self._target is not None and not bound <= self._target < value):
            self.finished.set()
