"""Brackets T* = min over thresholds τ of max(τ, LP(τ)), where LP(τ) allows only sets no higher than τ."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from fkss.arrays import Flags, Floats
from fkss.instance import Instance
from fkss.lp.certificate import Certificate, least_mean_load, proven_bound

# A fractional load this close above a whole number counts as that number.
_LOAD_ERROR = 1e-9
# The same for a solver's estimate of the bound.
_ESTIMATE_ERROR = 1e-11
# When LP sits right at a whole number, only the exact solution settles how it rounds. A first-order
# method may never get there, so it gets this many times the effort that closed the fractional gap.
_ROUNDING_PATIENCE = 20
_FIRST_REACH = 0.01


class Estimate(NamedTuple):
    """A feasible x with its largest load, and shares y with about the bound that they prove. In units."""

    x: Floats
    upper: float
    y: Floats
    lower: float


class LpSolver(Protocol):
    def estimates(self, allowed: Flags) -> Iterator[Estimate]:
        """Ever better solutions of "min T" over the allowed sets."""


class Bracket:
    """The best x and y so far. In units.

    `lower` and `upper` are the solver's floating-point estimates, and steer the work. Only `proven_lower` may
    be reported as a bound.

    With `plain`, it brackets the plain "min T" LP instead: no thresholds, and no rounding up.
    """

    def __init__(self, instance: Instance, solver: LpSolver, plain: bool = False) -> None:
        self._instance, self._solver, self._plain = instance, solver, plain
        self._levels = np.array([math.inf]) if plain else np.unique(instance._heights)
        self._floor = 0.0 if plain else instance._floor
        lowest = instance._partition.cheapest(instance._heights)
        self.x = np.zeros(instance.n_sets)
        self.x[lowest] = 1.0
        self.y = np.zeros(instance.n_elements)
        self._threshold = math.inf
        self.fractional_lower = self._floor
        self.fractional_upper = instance._unit_value(lowest)

    @property
    def lower(self) -> float:
        if self._plain:
            return min(self.fractional_lower, self.fractional_upper)
        return max(self._instance._units.round_up(self.fractional_lower * (1 - _ESTIMATE_ERROR)), self._floor)

    def proven_lower(self) -> float:
        """What the certificate proves. It costs a pass over the incidences."""
        allowed = self._instance._heights <= self._threshold
        if self._plain:
            return least_mean_load(self._instance, self.y, allowed)
        return proven_bound(self._instance, self.y, allowed)

    @property
    def upper(self) -> float:
        if self._plain or not self._instance._units.integral:
            return max(self.fractional_upper, self.lower)
        return max(math.ceil(self.fractional_upper - min(0.01, self.fractional_upper * _LOAD_ERROR)), self.lower)

    @property
    def certificate(self) -> Certificate:
        return Certificate(self.y, self._instance._units.to_user(self._threshold))

    def narrow(self, tolerance: float) -> Iterator[None]:
        """Works until the relative gap is within `tolerance`, and yields after every estimate."""
        effort_to_close = math.inf
        for effort, _ in enumerate(self._probes(), start=1):
            yield
            if self.fractional_upper <= (1 + tolerance) * self.fractional_lower:
                effort_to_close = min(effort_to_close, effort)
                if self.upper <= (1 + tolerance) * self.lower or effort > _ROUNDING_PATIENCE * effort_to_close + 200:
                    return

    def _probes(self) -> Iterator[None]:
        """Bisects over the thresholds. A probe ends as soon as it shows which way to go."""
        probed: set[int] = set()
        guess, reach = self.fractional_upper, _FIRST_REACH
        while self.fractional_upper > 0:
            level = max(int(np.searchsorted(self._levels, guess, side="right")) - 1, 0)
            if level in probed:
                return
            probed.add(level)
            threshold = float(self._levels[level])
            next_level = float(self._levels[level + 1]) if level + 1 < len(self._levels) else math.inf
            for estimate in self._solver.estimates(self._instance._heights <= threshold):
                self._record(estimate, threshold, next_level)
                yield
                if not self._plain and (estimate.upper <= threshold or estimate.lower >= next_level):
                    break
            # Heavy sets seldom matter to LP(τ), so T* is likely just above the bound. Gallop up from there.
            low, high = self.fractional_lower, self.fractional_upper
            guess = max(min(low * (1 + reach), math.sqrt(low) * math.sqrt(high), math.nextafter(high, 0)), low)
            reach *= 3

    def _record(self, estimate: Estimate, threshold: float, next_level: float) -> None:
        upper = estimate.upper
        if not self._plain and upper < threshold:
            upper = max(upper, float(self._instance._heights[estimate.x > 0].max()))
        if upper <= self.fractional_upper:
            self.x, self.fractional_upper = estimate.x, upper
        lower = min(estimate.lower, next_level)
        if lower >= self.fractional_lower:
            self.y, self._threshold, self.fractional_lower = estimate.y, threshold, lower
