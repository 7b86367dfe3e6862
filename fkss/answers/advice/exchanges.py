"""The swaps that help a given plan most, in the leximin order."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from fkss.arrays import Ints
from fkss.methods.leximin.order import fairest_of, is_fairer, profile
from fkss.model.scaled import ScaledInstance

# Exchanges times the instance's size. Beyond this, only the most promising sets are tried.
_MAX_WORK = 60_000_000


class Exchange(NamedTuple):
    """Some sets out, and as many in."""

    dropped: Ints
    added: Ints
    selected: Ints
    """The plan after it."""


def best_exchanges(scaled: ScaledInstance, selected: Ints, maximin: bool) -> list[Exchange]:
    """The best single swap, and the best two if they do more. Either is left out unless it helps.

    A plan that breaks a quota is helped by any exchange that mends it.
    """
    found: list[Exchange] = []
    to_beat = profile(scaled, selected, maximin) if scaled.partition.is_selection(selected) else None
    for size in (1, 2):
        candidates = _exchanged(scaled, selected, size, maximin)
        if found:  # a shortlist may have missed what follows best on the first swap
            candidates = np.vstack([candidates, _exchanged(scaled, found[0].selected, 1, maximin)])
        best = fairest_of(scaled, candidates, maximin)
        if best is not None and (to_beat is None or is_fairer(profile(scaled, best, maximin), to_beat)):
            to_beat = profile(scaled, best, maximin)
            found.append(Exchange(np.setdiff1d(selected, best), np.setdiff1d(best, selected), best))
    return found


def _exchanged(scaled: ScaledInstance, selected: Ints, size: int, maximin: bool) -> Ints:
    """A row for each selection with `size` sets exchanged."""
    most = max(_MAX_WORK // (scaled.n_incidences + 10 * (scaled.n_sets + scaled.n_elements)), 4)
    leaving, entering = _most_promising_first(scaled, selected, maximin)
    while math.comb(len(leaving), size) * math.comb(len(entering), size) > most:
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
    """Places in `selected`, and the other sets.

    A set's price is its burdens, each weighed by how badly off its element is.
    """
    loads = scaled.float_loads(selected) * (-1 if maximin else 1)
    typical_burden = float(scaled.weights.mean()) or 1.0
    with np.errstate(over="ignore"):
        prices = scaled.burdens.prices(np.exp(3 * ((loads - loads.max(initial=-np.inf)) / typical_burden)))
    prices *= -1 if maximin else 1
    partition = scaled.partition
    others = np.delete(np.arange(scaled.n_sets), selected)
    others = others[partition.most[partition.group_of[others]] > 0]
    return np.argsort(-prices[selected], kind="stable"), others[np.argsort(prices[others], kind="stable")]
