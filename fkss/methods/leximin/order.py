"""Compares selections exactly in the leximin order: with the loads sorted worst first, the first difference decides."""

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.methods.brute_force import all_selections, batch_size, loads_of_each, within_quotas
from fkss.model.scaled import ScaledInstance


def sorted_loads(scaled: ScaledInstance, selected: Ints, maximin: bool) -> Floats:
    """Return a selection's loads, sorted worst first. Under maximin they are negated, so less is always better."""
    return _profiles(scaled, np.asarray(selected)[None], maximin)[:, 0]


def _profiles(scaled: ScaledInstance, selections: Ints, maximin: bool) -> Floats:
    """Return the loads of several selections, sorted worst first, with a column for each row of `selections`.

    Under maximin the loads are negated.
    """
    loads = loads_of_each(scaled, selections)
    return -np.sort(loads if maximin else -loads, axis=0)


def is_fairer(one: Floats, other: Floats) -> bool:
    """Return whether `one` is strictly better than `other` in the leximin order. Both are loads sorted worst first."""
    differing = np.flatnonzero(one != other)
    return bool(len(differing) and one[differing[0]] < other[differing[0]])


def fairest_of(scaled: ScaledInstance, selections: Ints, maximin: bool) -> Ints | None:
    """Return the leximin-best row of `selections` that meets the quotas, or None if no row meets them.

    Ties go to the first row.
    """
    allowed, size = within_quotas(scaled, selections), batch_size(scaled)
    while len(allowed) > 1:
        batches = (allowed[first : first + size] for first in range(0, len(allowed), size))
        allowed = np.array([batch[_first_least(_profiles(scaled, batch, maximin))] for batch in batches])
    return allowed[0] if len(allowed) else None


def fairest_of_all(scaled: ScaledInstance, maximin: bool) -> Ints:
    """Return a leximin-optimal selection, by enumerating all selections."""
    fairest = fairest_of(scaled, np.concatenate(list(all_selections(scaled))), maximin)
    assert fairest is not None
    return fairest


def _first_least(columns: Floats) -> int:
    """Return the index of the lexicographically least column. Ties go to the first."""
    left = np.arange(columns.shape[1])
    while len(left) > 1:
        differing = np.flatnonzero(np.any(columns[:, left] != columns[:, left[:1]], axis=1))
        if len(differing) == 0:
            break
        row = columns[differing[0], left]
        left = left[row == row.min()]
    return int(left[0])
