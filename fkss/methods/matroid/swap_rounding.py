"""Swap rounding (Chekuri, Vondrák and Zenklusen, 2010), derandomised by a pessimistic estimator."""

from collections.abc import Iterator

import numpy as np

from fkss.arrays import Ints
from fkss.methods.matroid.columns import Mixture
from fkss.methods.matroid.oracle import Matroid, no_matroid, shown
from fkss.methods.rounding.estimator import best_estimator, move_to_lower_end
from fkss.model.scaled import ScaledInstance


class SwapRounding:
    """A deterministic rounding that merges a convex combination of bases into one base, a swap at a time.

    Each swap is a pipage move that does not raise the pessimistic estimator, so the estimator's bound holds at the end.

    Attributes
    ----------
    guarantee
        The estimator's upper bound on the final base's value, in the instance's units.
    """

    def __init__(self, scaled: ScaledInstance, matroid: Matroid, mixture: Mixture) -> None:
        self._matroid = matroid
        self._mixture = mixture
        self._x = mixture.x(scaled.n_sets)
        # The shares may not sum to exactly 1 in floating point, but a set that is in every base must have x = 1.
        is_in_all = np.bincount(np.concatenate(mixture.bases), minlength=scaled.n_sets) == len(mixture.bases)
        self._x = np.where(is_in_all, 1.0, np.minimum(self._x, np.nextafter(1, 0)))
        self._estimator, self.guarantee = best_estimator(scaled, self._x)

    def bases(self) -> Iterator[Ints]:
        """Yield the base with the largest share, and then the merged base after each swap. The last is the result."""
        bases, shares = self._mixture
        first, *others = np.argsort(-shares, kind="stable")
        merged, share = set(bases[first].tolist()), float(shares[first])
        yield bases[first]
        for index in others:
            other, other_share = set(bases[index].tolist()), float(shares[index])
            for mine in sorted(merged - other):
                theirs = self._partner(mine, merged, other)
                # One base takes the other's set, so that base's share of x moves between the two sets.
                if move_to_lower_end(self._estimator, self._x, mine, theirs, other_share, share):
                    other ^= {mine, theirs}
                else:
                    merged ^= {mine, theirs}
                yield np.fromiter(merged, dtype=np.int64)
            share += other_share

    def _partner(self, mine: int, merged: set[int], other: set[int]) -> int:
        """Return a set of `other` that can be exchanged with `mine` of `merged` so that both remain bases.

        In a matroid there always is one, so raise InputError if there is none.
        """
        for theirs in sorted(other - merged):
            pair = {mine, theirs}
            if self._matroid.accepts(merged ^ pair) and self._matroid.accepts(other ^ pair):
                return theirs
        raise no_matroid(f"it accepts {shown(merged)} and {shown(other)}, but no exchange of {mine} between them")
