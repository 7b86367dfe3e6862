"""The leximin order, in exact arithmetic: sort the loads from the worst down, and compare the first that differ."""

import itertools
import math

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.model.scaled import ScaledInstance

_CELLS_PER_BATCH = 1_000_000


def profile(scaled: ScaledInstance, selected: Ints, maximin: bool) -> Floats:
    """The loads from the worst down. Under maximin they are negated, so that less is always better."""
    return profiles(scaled, np.asarray(selected)[None], maximin)[:, 0]


def profiles(scaled: ScaledInstance, selections: Ints, maximin: bool) -> Floats:
    """A column for each row of `selections`."""
    is_selected = np.zeros((scaled.n_sets, len(selections)), dtype=bool)
    is_selected[selections, np.arange(len(selections))[:, None]] = True
    loads = scaled.loads_of_many(is_selected)
    return -np.sort(loads if maximin else -loads, axis=0)


def is_fairer(one: Floats, other: Floats) -> bool:
    """Whether the first profile comes strictly before the second."""
    differing = np.flatnonzero(one != other)
    return bool(len(differing) and one[differing[0]] < other[differing[0]])


def fairest_of(scaled: ScaledInstance, selections: Ints, maximin: bool) -> Ints | None:
    """The first of the fairest rows that the quotas allow, if they allow any."""
    partition = scaled.partition
    counts = np.zeros((len(selections), partition.n_groups), dtype=np.int64)
    np.add.at(counts, (np.arange(len(selections))[:, None], partition.group_of[selections]), 1)
    allowed = selections[np.all((partition.least <= counts) & (counts <= partition.most), axis=1)]
    batch_size = max(2, _CELLS_PER_BATCH // (scaled.n_sets + scaled.n_elements * len(scaled.summable_parts)))
    while len(allowed) > 1:
        batches = (allowed[first : first + batch_size] for first in range(0, len(allowed), batch_size))
        allowed = np.array([batch[_first_least(profiles(scaled, batch, maximin))] for batch in batches])
    return allowed[0] if len(allowed) else None


def fairest_of_all(scaled: ScaledInstance, maximin: bool) -> Ints:
    """By brute force."""
    selections = itertools.chain.from_iterable(itertools.combinations(range(scaled.n_sets), scaled.k))
    flat = np.fromiter(selections, np.int64, scaled.k * math.comb(scaled.n_sets, scaled.k))
    fairest = fairest_of(scaled, flat.reshape(-1, scaled.k), maximin)
    assert fairest is not None
    return fairest


def _first_least(columns: Floats) -> int:
    left = np.arange(columns.shape[1])
    while len(left) > 1:
        differing = np.flatnonzero(np.any(columns[:, left] != columns[:, left[:1]], axis=1))
        if len(differing) == 0:
            break
        row = columns[differing[0], left]
        left = left[row == row.min()]
    return int(left[0])
