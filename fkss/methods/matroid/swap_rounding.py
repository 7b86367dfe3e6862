"""Swap rounding (Chekuri, Vondrák and Zenklusen, 2010), with the pessimistic estimator in place of its draws."""

from collections.abc import Iterator

import numpy as np

from fkss.arrays import Ints
from fkss.methods.matroid.columns import Mixture
from fkss.methods.matroid.oracle import Matroid, no_matroid, shown
from fkss.methods.rounding.estimator import best_estimator, move_to_lower_end
from fkss.model.scaled import ScaledInstance


class SwapRounding:
    """Merges a mixture's bases into one. Each swap is a pipage move, so the estimator's bound holds at the end.

    Attributes
    ----------
    guarantee
        That bound, in units.
    """

    def __init__(self, scaled: ScaledInstance, matroid: Matroid, mixture: Mixture) -> None:
        self._matroid = matroid
        self._mixture = mixture
        self._x = mixture.x(scaled.n_sets)
        # The shares' sum may be a last digit off, but a set that is in every base is whole.
        is_in_all = np.bincount(np.concatenate(mixture.bases), minlength=scaled.n_sets) == len(mixture.bases)
        self._x = np.where(is_in_all, 1.0, np.minimum(self._x, np.nextafter(1, 0)))
        self._estimator, self.guarantee = best_estimator(scaled, self._x)

    def bases(self) -> Iterator[Ints]:
        """The merged base after each swap. The last one is the rounding."""
        bases, shares = self._mixture
        first, *others = np.argsort(-shares, kind="stable")
        merged, share = set(bases[first].tolist()), float(shares[first])
        yield bases[first]
        for index in others:
            other, other_share = set(bases[index].tolist()), float(shares[index])
            for mine in sorted(merged - other):
                theirs = self._partner(mine, merged, other)
                # One of the two bases gives way, and its share moves from the one set to the other.
                if move_to_lower_end(self._estimator, self._x, mine, theirs, other_share, share):
                    other ^= {mine, theirs}
                else:
                    merged ^= {mine, theirs}
                yield np.fromiter(merged, dtype=np.int64)
            share += other_share

    def _partner(self, mine: int, merged: set[int], other: set[int]) -> int:
        """A set of the other base that can change places with this one. Every matroid has one."""
        for theirs in sorted(other - merged):
            pair = {mine, theirs}
            if self._matroid.accepts(merged ^ pair) and self._matroid.accepts(other ^ pair):
                return theirs
        raise no_matroid(f"it accepts {shown(merged)} and {shown(other)}, but no exchange of {mine} between them")
