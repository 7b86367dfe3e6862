"""Enumeration of all selections. It is the reference that the other algorithms are tested against."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from fkss import clock
from fkss.arrays import NO_SETS, Floats, Ints
from fkss.errors import NotApplicable
from fkss.methods.declarations import honours
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.result import Outcome

_MAX_SELECTIONS = 5_000_000
_CELLS_PER_BATCH = 1_000_000
# Enumeration is quicker than loading CP-SAT while the number of selections times the instance's size is below this.
_TINY_WORK = 5_000_000


@honours("quotas", "base_loads", "burdens")
def brute_force(instance: Instance, *, objective: str, time_limit: float = math.inf) -> Outcome:
    """Find an optimal selection by trying every one.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    objective : {"minimax", "maximin"}
        Filled in by `solve`.
    time_limit : float
        In seconds. At the limit, the best selection so far is returned, without a proof.

    Returns
    -------
    Outcome
        The best selection, which is marked optimal if the enumeration finished.

    Raises
    ------
    NotApplicable
        If there are more than five million selections.

    Notes
    -----
    Guarantee: optimal.

    Time: proportional to C(m, k) times the size of the instance.

    Source: plain enumeration.

    Examples
    --------
    >>> import fkss
    >>> result = fkss.solve(fkss.Instance.from_sets([[1], [1, 2], [2]], k=2), "brute_force")
    >>> result.labels, result.status
    ([0, 2], 'optimal')
    """
    m, k = instance.n_sets, instance.k
    # The first test avoids computing a huge binomial coefficient.
    if min(k, m - k) > 32 or math.comb(m, k) > _MAX_SELECTIONS:
        raise NotApplicable(f"brute_force tries at most {_MAX_SELECTIONS:,} selections, got C({m}, {k}); use auto")
    selected, is_complete = try_all(instance.scaled, objective == "maximin", clock.now() + time_limit)
    return Outcome(selected, optimal=is_complete)


def try_all(scaled: ScaledInstance, maximin: bool = False, deadline: float = math.inf) -> tuple[Ints, bool]:
    """Return the best selection by enumeration, and whether the enumeration finished before `deadline`.

    `deadline` is compared with `clock.now()`. The enumeration runs past the deadline if it has not yet found any
    selection that meets the quotas.
    """
    best = NO_SETS
    best_cost = math.inf
    for batch in all_selections(scaled):
        if clock.now() > deadline and len(best):
            return best, False
        if len(allowed := within_quotas(scaled, batch)):
            loads = loads_of_each(scaled, allowed)
            costs = -loads.min(axis=0) if maximin and scaled.n_elements else loads.max(axis=0, initial=0)
            if costs.min() < best_cost:
                best, best_cost = allowed[costs.argmin()], costs.min()
    return best, True


def is_tiny(scaled: ScaledInstance) -> bool:
    """Return whether the instance is so small that enumeration is the quickest way to prove the optimum."""
    m, k = scaled.n_sets, scaled.k
    return min(k, m - k) <= 20 and math.comb(m, k) * (scaled.n_incidences + 20 * m) <= _TINY_WORK


def all_selections(scaled: ScaledInstance) -> Iterator[Ints]:
    """Yield every choice of k sets in lexicographic order, in batches with one row for each. Quotas are ignored."""
    indices = itertools.chain.from_iterable(itertools.combinations(range(scaled.n_sets), scaled.k))
    while len(batch := np.fromiter(itertools.islice(indices, batch_size(scaled) * scaled.k), np.int64)):
        yield batch.reshape(-1, scaled.k)


def batch_size(scaled: ScaledInstance) -> int:
    """Return how many selections to evaluate at once, so that memory stays bounded. It is at least 2."""
    return max(2, _CELLS_PER_BATCH // (scaled.n_sets + scaled.n_elements * len(scaled.summable_parts)))


def within_quotas(scaled: ScaledInstance, selections: Ints) -> Ints:
    """Return the rows of `selections` that meet every group's quota."""
    partition = scaled.partition
    shape = len(selections), partition.n_groups
    cells = partition.n_groups * np.arange(len(selections))[:, None] + partition.group_of[selections]
    counts = np.bincount(cells.ravel(), minlength=math.prod(shape)).reshape(shape)
    return selections[np.all((partition.least <= counts) & (counts <= partition.most), axis=1)]


def loads_of_each(scaled: ScaledInstance, selections: Ints) -> Floats:
    """Return the exact loads, with a row for each element and a column for each row of `selections`."""
    is_selected = np.zeros((scaled.n_sets, len(selections)), dtype=bool)
    is_selected[selections, np.arange(len(selections))[:, None]] = True
    return scaled.loads_of_many(is_selected)
