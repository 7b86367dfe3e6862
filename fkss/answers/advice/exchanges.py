"""Finds the one or two swaps of sets that improve a user's selection most.

Selections are compared in the leximin order: by the worst load, then by the second-worst load, and so on.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from fkss.arrays import Ints
from fkss.methods.leximin.order import fairest_of, is_fairer, sorted_loads
from fkss.model.scaled import ScaledInstance

# A limit on the number of exchanges times the instance's size. Beyond it, only the most promising sets are tried.
_MAX_WORK = 60_000_000


class Exchange(NamedTuple):
    """A change to a selection that drops some sets and adds the same number of other sets."""

    dropped: Ints
    added: Ints
    selected: Ints
    """The selection after the exchange."""


def best_exchanges(scaled: ScaledInstance, selected: Ints, maximin: bool) -> list[Exchange]:
    """Return the swap of one set that improves `selected` most, and also the best swap of two if that is better still.

    A swap is returned only if it improves the selection in the leximin order (worst load first, then second-worst, and
    so on). If `selected` is infeasible, for example because it breaks a quota, any swap that makes it feasible counts
    as an improvement.
    """
    found: list[Exchange] = []
    to_beat = sorted_loads(scaled, selected, maximin) if scaled.partition.is_selection(selected) else None
    for size in (1, 2):
        candidates = _exchanged(scaled, selected, size, maximin)
        if found:  # also extend the best single swap, which the shortlist for pairs may have missed
            candidates = np.vstack([candidates, _exchanged(scaled, found[0].selected, 1, maximin)])
        best = fairest_of(scaled, candidates, maximin)
        if best is not None and (to_beat is None or is_fairer(sorted_loads(scaled, best, maximin), to_beat)):
            to_beat = sorted_loads(scaled, best, maximin)
            found.append(Exchange(np.setdiff1d(selected, best), np.setdiff1d(best, selected), best))
    return found


def _exchanged(scaled: ScaledInstance, selected: Ints, size: int, maximin: bool) -> Ints:
    """Return a matrix whose rows are the selections obtained by swapping `size` sets of `selected` for other sets.

    On a large instance, only the most promising sets are swapped. The new selections may break the quotas.
    """
    max_exchanges = max(_MAX_WORK // (scaled.n_incidences + 10 * (scaled.n_sets + scaled.n_elements)), 4)
    leaving, entering = _most_promising_first(scaled, selected, maximin)
    while math.comb(len(leaving), size) * math.comb(len(entering), size) > max_exchanges:
        if len(leaving) > len(entering):
            leaving = leaving[: 3 * len(leaving) // 4]
        else:
            entering = entering[: 3 * len(entering) // 4]
    pairs = list(itertools.product(itertools.combinations(leaving, size), itertools.combinations(entering, size)))
    rows = np.tile(selected, (len(pairs), 1))
    if pairs:
        places, added = np.array(pairs).transpose(1, 0, 2)
        rows[np.arange(len(pairs))[:, None], places] = added
    return rows


def _most_promising_first(scaled: ScaledInstance, selected: Ints, maximin: bool) -> tuple[Ints, Ints]:
    """Rank the selected sets as candidates to drop, and the other sets as candidates to add, the most promising first.

    Return two arrays: the sets to drop as positions in `selected`, and the sets to add as set indices. Sets are ranked
    by the sum of their burdens, where a burden counts exponentially more the worse off its element is.
    """
    loads = scaled.float_loads(selected) * (-1 if maximin else 1)
    typical_burden = float(scaled.weights.mean()) or 1.0
    with np.errstate(over="ignore"):
        scores = scaled.burdens.prices(np.exp(3 * ((loads - loads.max(initial=-np.inf)) / typical_burden)))
    scores *= -1 if maximin else 1
    partition = scaled.partition
    others = np.delete(np.arange(scaled.n_sets), selected)
    others = others[partition.most[partition.group_of[others]] > 0]
    return np.argsort(-scores[selected], kind="stable"), others[np.argsort(scores[others], kind="stable")]
