"""The LP relaxation over a matroid, solved by column generation.

The fractional selection is a convex combination of the matroid's bases. The pricing problem is to find the cheapest
base, which the greedy algorithm does.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.methods.lp.relaxation import relax
from fkss.methods.lp.thresholds import Estimate
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance

_MASTER_TOLERANCE = 0.002
# The master's duals oscillate, so pricing mixes them with the best duals so far, which get this weight (Wentges).
_SMOOTHING = 0.8


class Mixture(NamedTuple):
    """A convex combination of a matroid's bases. `shares` has their coefficients, which are positive and sum to 1."""

    bases: list[Ints]
    shares: Floats

    def x(self, n_sets: int) -> Floats:
        """Return the fractional selection: for each set, the total share of the bases that contain it."""
        share_of_entry = np.repeat(self.shares, len(self.bases[0]))
        return np.bincount(np.concatenate(self.bases), share_of_entry, n_sets).astype(float)


class ColumnGeneration:
    """A solver for the LP relaxation over a matroid, by column generation with one column for each base.

    Parameters
    ----------
    scaled
        The instance. Its `partition` must be the `Matroid`.
    first_duals
        A starting guess at the duals, with one for each element.

    Attributes
    ----------
    bases
        The bases generated so far.
    """

    def __init__(self, scaled: ScaledInstance, first_duals: Floats) -> None:
        self._scaled = scaled
        self._centre = first_duals / (first_duals.sum() or 1.0)
        self._loads: list[Floats] = []
        self.bases: list[Ints] = []
        self._add(scaled.lightest_selection())

    def estimates(self, allowed: Flags) -> Iterator[Estimate]:
        """Yield the master problem's solution after each new base, until pricing finds no new base."""
        scaled = self._scaled
        lower, _ = self._price(self._centre, allowed)
        while True:
            mixture, duals = self.best_mixture(allowed)
            x = mixture.x(scaled.n_sets)
            loads = scaled.burdens.loads(x) + scaled.base_loads
            yield Estimate(x, float(loads.max()), self._centre, lower)
            for smoothing in (_SMOOTHING, _SMOOTHING / 2, 0.0):
                y = smoothing * self._centre + (1 - smoothing) * duals
                mean_load, is_new = self._price(y, allowed)
                if mean_load > lower:
                    self._centre, lower = y, mean_load
                if is_new:
                    break
            else:
                yield Estimate(x, float(loads.max()), self._centre, lower)
                return

    def best_mixture(self, allowed: Flags) -> tuple[Mixture, Floats]:
        """Solve the restricted master problem, over the bases generated so far that contain only `allowed` sets.

        Return the convex combination of those bases that minimises the largest load, and the elements' duals,
        normalised to sum to 1.
        """
        usable = [index for index, base in enumerate(self.bases) if allowed[base].all()]
        loads = np.column_stack([self._loads[index] for index in usable])
        # The master is itself a relaxation with k = 1: each base is a set, whose burdens are the base's loads.
        master = Instance.from_burdens(loads / (loads.max(initial=0.0) or 1.0), k=1)
        solution = relax(master, tolerance=_MASTER_TOLERANCE, plain=True)
        used = np.flatnonzero(solution.x > 0)
        mixture = Mixture([self.bases[usable[index]] for index in used], solution.x[used] / solution.x[used].sum())
        return mixture, solution.certificate.y / (solution.certificate.y.sum() or 1.0)

    def _price(self, y: Floats, allowed: Flags) -> tuple[float, bool]:
        """Solve the pricing problem: find and store the cheapest base under the duals `y`, which must sum to 1.

        Return the base's mean load with the elements weighted by `y`, and whether the base is new.
        """
        base = self._scaled.partition.cheapest(np.where(allowed, self._scaled.burdens.prices(y), np.inf))
        return float(y @ self._scaled.float_loads(base)), self._add(base)

    def _add(self, base: Ints) -> bool:
        base = np.sort(base)
        if any(np.array_equal(base, known) for known in self.bases):
            return False
        self.bases.append(base)
        self._loads.append(self._scaled.float_loads(base))
        return True
