"""Computes the LP relaxation's value T*, by searching for the threshold above which heavy sets are left out.

For a threshold τ, leave out every set that would put a load above τ if it were selected alone. Let LP(τ) be the least
possible largest load of a fractional selection of the other sets. T* is the minimum over τ of max(τ, LP(τ)).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from fkss.arrays import Flags, Floats
from fkss.model.scaled import ScaledInstance
from fkss.proof.certificate import min_mean_load, proven_bound

# A fractional load this close above a whole number counts as that number.
_LOAD_ERROR = 1e-9
# A solver's estimate of the lower bound is reduced by this share before it is rounded up.
_ESTIMATE_ERROR = 1e-11
# When the LP's value is right at a whole number, only the exact solution settles how it rounds. A first-order
# method may never get there, so it gets this many times the effort that closed the fractional gap.
_ROUNDING_PATIENCE = 20
# The second threshold lies this share above the bound, and each later one three times as far.
_FIRST_STRIDE = 0.01


class Estimate(NamedTuple):
    """An approximate solution of the LP relaxation, with the two bounds that it gives on the LP's value.

    `upper` is the largest load of the fractional selection `x`. `lower` is the bound from the duals `y`. It is computed
    in floating point, so it is not proven.
    """

    x: Floats
    upper: float
    y: Floats
    lower: float


class LpSolver(Protocol):
    """A solver for the LP that minimises the largest load over fractional selections of some allowed sets."""

    def estimates(self, allowed: Flags) -> Iterator[Estimate]:
        """Yield successively better solutions of the LP that uses only the sets marked in `allowed`."""


def is_within(tolerance: float, lower: float, upper: float, origin: float) -> bool:
    """Return whether the gap `upper - lower` is at most `tolerance` times the distance from `origin` to `lower`."""
    return upper <= lower + tolerance * abs(lower - origin)


class ThresholdSearch:
    """A search for the LP relaxation's value, which solves the LP repeatedly with different heavy sets left out.

    Each solve has a threshold, and leaves out the sets that would put a load above it if selected alone. The search
    keeps the best fractional selection `x` and the best duals `y`. `lower` and `upper` are floating-point estimates
    that only guide the search, and only `proven_lower` may be reported as a bound. With `plain`, no set is left out,
    and the bounds are not rounded up to a possible load.
    """

    def __init__(self, scaled: ScaledInstance, solver: LpSolver, plain: bool = False) -> None:
        self._scaled = scaled
        self._solver = solver
        self._plain = plain
        self._thresholds = np.array([math.inf]) if plain else np.unique(scaled.singleton_values)
        lightest = scaled.lightest_selection()
        self.x = np.zeros(scaled.n_sets)
        self.x[lightest] = 1.0
        self.y = np.zeros(scaled.n_elements)
        self.threshold = math.inf
        """The threshold at which `y` was found."""
        self._fractional_lower = 0.0 if plain else scaled.singleton_bound
        self._fractional_upper = scaled.value(lightest)

    @property
    def lower(self) -> float:
        """A floating-point estimate of the lower bound that the duals `y` prove."""
        if self._plain:
            return min(self._fractional_lower, self._fractional_upper)
        rounded = self._scaled.unit.round_up(self._fractional_lower * (1 - _ESTIMATE_ERROR))
        return max(rounded, self._scaled.singleton_bound)

    @property
    def upper(self) -> float:
        """An upper bound on the LP relaxation's value, given by the best fractional selection `x` so far."""
        upper = self._fractional_upper
        if self._scaled.unit.integral and not self._plain:
            upper = math.ceil(upper - min(0.01, upper * _LOAD_ERROR))
        return max(upper, self.lower)

    def proven_lower(self) -> float:
        """Return the lower bound that the best duals `y` prove, allowing for floating-point error.

        This takes one pass over the incidences.
        """
        allowed = self._scaled.singleton_values <= self.threshold
        if self._plain:
            return min_mean_load(self._scaled, self.y, allowed)
        return proven_bound(self._scaled, self.y, allowed)

    def is_solved_within(self, tolerance: float, origin: float = 0.0) -> bool:
        """Return whether the LP's lower and upper bounds are within the relative `tolerance` of each other.

        They must be so both before and after they are rounded up to a possible load. The gap is relative to the lower
        bound's distance from `origin`.
        """
        fractional = is_within(tolerance, self._fractional_lower, self._fractional_upper, origin)
        return fractional and is_within(tolerance, self.lower, self.upper, origin)

    def narrow(self, tolerance: float, origin: float = 0.0) -> Iterator[None]:
        """Tighten the LP's lower and upper bounds until their gap is within `tolerance`.

        The gap is relative to the lower bound's distance from `origin`. This generator yields after each approximate
        solution from the LP solver, so that the caller can stop early.
        """
        effort_to_close = math.inf
        for effort, _ in enumerate(self._bisect(), start=1):
            yield
            if is_within(tolerance, self._fractional_lower, self._fractional_upper, origin):
                effort_to_close = min(effort_to_close, effort)
                is_out_of_patience = effort > _ROUNDING_PATIENCE * effort_to_close + 200
                if is_out_of_patience or self.is_solved_within(tolerance, origin):
                    return

    def _bisect(self) -> Iterator[None]:
        """Solve the LP with different thresholds for leaving heavy sets out, and yield after each approximate solution.

        The search moves to another threshold as soon as a solution shows whether the relaxation's value is above or
        below the current one.
        """
        tried: set[int] = set()
        guess = self._fractional_upper
        stride = _FIRST_STRIDE
        while self._fractional_upper > 0:
            index = max(int(np.searchsorted(self._thresholds, guess, side="right")) - 1, 0)
            if index in tried:
                return
            tried.add(index)
            threshold = float(self._thresholds[index])
            next_threshold = float(self._thresholds[index + 1]) if index + 1 < len(self._thresholds) else math.inf
            for estimate in self._solver.estimates(self._scaled.singleton_values <= threshold):
                self._keep_if_better(estimate, threshold, next_threshold)
                yield
                if not self._plain and (estimate.upper <= threshold or estimate.lower >= next_threshold):
                    break
            # Heavy sets seldom matter to LP(τ), so T* is likely just above the bound. Gallop up from there.
            low, high = self._fractional_lower, self._fractional_upper
            guess = max(min(low * (1 + stride), math.sqrt(low) * math.sqrt(high), math.nextafter(high, 0)), low)
            stride *= 3

    def _keep_if_better(self, estimate: Estimate, threshold: float, next_threshold: float) -> None:
        upper = estimate.upper
        if not self._plain and upper < threshold:
            upper = max(upper, float(self._scaled.singleton_values[estimate.x > 0].max()))
        if upper <= self._fractional_upper:
            self.x = estimate.x
            self._fractional_upper = upper
        lower = min(estimate.lower, next_threshold)
        if lower >= self._fractional_lower:
            self.y = estimate.y
            self.threshold = threshold
            self._fractional_lower = lower
