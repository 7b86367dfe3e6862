"""Tries every selection. It is the reference that the other algorithms are tested against."""

import itertools
import math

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
# Selections times the instance's size, up to which trying them all is quicker than loading CP-SAT.
_TINY_WORK = 5_000_000


@honours("quotas", "base_loads", "burdens")
def brute_force(instance: Instance, *, objective: str, time_limit: float = math.inf) -> Outcome:
    """Tries every selection.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    objective : {"minimax", "maximin"}
        Filled in by `solve`.
    time_limit : float
        In seconds. At the limit it returns the best so far, without a proof.

    Returns
    -------
    Outcome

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
    # The first test spares working out a huge binomial coefficient.
    if min(k, m - k) > 32 or math.comb(m, k) > _MAX_SELECTIONS:
        raise NotApplicable(f"brute_force tries at most {_MAX_SELECTIONS:,} selections, got C({m}, {k}); use auto")
    selected, is_complete = try_all(instance.scaled, objective == "maximin", clock.now() + time_limit)
    return Outcome(selected, optimal=is_complete)


def try_all(scaled: ScaledInstance, maximin: bool = False, deadline: float = math.inf) -> tuple[Ints, bool]:
    """The best selection, and whether all were tried before `deadline` on `clock`."""
    selections = itertools.combinations(range(scaled.n_sets), scaled.k)
    batch_size = max(1, _CELLS_PER_BATCH // (scaled.n_sets + scaled.n_elements * len(scaled.summable_parts)))
    best = NO_SETS
    best_cost = math.inf
    while len(batch := np.array(list(itertools.islice(selections, batch_size)))):
        if clock.now() > deadline and len(best):
            return best, False
        costs = _costs(scaled, batch, maximin)
        if costs.min() < best_cost:
            best = batch[costs.argmin()]
            best_cost = costs.min()
    return best, True


def is_tiny(scaled: ScaledInstance) -> bool:
    """Whether brute force is the quickest proof."""
    m, k = scaled.n_sets, scaled.k
    return min(k, m - k) <= 20 and math.comb(m, k) * (scaled.n_incidences + 20 * m) <= _TINY_WORK


def _costs(scaled: ScaledInstance, selections: Ints, maximin: bool) -> Floats:
    """For each row of `selections`: its value, negated under maximin, or infinity if it breaks a quota."""
    is_selected = np.zeros((scaled.n_sets, len(selections)), dtype=bool)
    is_selected[selections, np.arange(len(selections))[:, None]] = True
    loads = scaled.loads_of_many(is_selected)
    costs = -loads.min(axis=0) if maximin and scaled.n_elements else loads.max(axis=0, initial=0)

    partition = scaled.partition
    is_in_group = partition.group_of == np.arange(partition.n_groups)[:, None]
    counts = is_in_group.astype(float) @ is_selected
    breaks_quota = (counts < partition.least[:, None]) | (counts > partition.most[:, None])
    costs[breaks_quota.any(axis=0)] = math.inf
    return costs
