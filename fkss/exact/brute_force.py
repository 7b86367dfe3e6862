"""Tries every selection. It is the reference that the other algorithms are tested against."""

import itertools
import math
import time

import numpy as np

from fkss.algorithms import honours
from fkss.errors import NotApplicable
from fkss.instance import Instance
from fkss.result import Outcome

_MOST_SELECTIONS = 5_000_000
_CELLS_PER_BATCH = 1_000_000
# Selections times the instance's size, up to which trying them all is quicker than loading CP-SAT.
_TINY_WORK = 5_000_000


@honours("quotas", "base_loads")
def brute_force(instance: Instance, *, objective: str, time_limit: float = math.inf) -> Outcome:
    """Exact, in time proportional to C(m, k). Refuses more than five million selections."""
    deadline = time.perf_counter() + time_limit
    m, k, partition = instance.n_sets, instance.k, instance._partition
    if min(k, m - k) > 32 or math.comb(m, k) > _MOST_SELECTIONS:
        raise NotApplicable(f"brute_force tries at most {_MOST_SELECTIONS:,} selections, got C({m}, {k}); use auto")
    in_group = (partition.group_of == np.arange(partition.n_groups)[:, None]).astype(float)
    maximin = objective == "maximin" and instance.n_elements > 0
    selections = itertools.combinations(range(m), k)
    batch_size = max(1, _CELLS_PER_BATCH // (m + instance.n_elements * len(instance._digit_slices)))
    best, best_cost = np.empty(0, dtype=np.int64), math.inf
    while len(batch := np.array(list(itertools.islice(selections, batch_size)))):
        if time.perf_counter() > deadline and len(best):
            return Outcome(best)
        chosen = np.zeros((m, len(batch)), dtype=bool)
        chosen[batch, np.arange(len(batch))[:, None]] = True
        loads = instance._unit_loads_under(chosen)
        costs = -loads.min(axis=0) if maximin else loads.max(axis=0, initial=0)
        counts = in_group @ chosen
        costs[((counts < partition.least[:, None]) | (counts > partition.most[:, None])).any(axis=0)] = math.inf
        if costs.min() < best_cost:
            best, best_cost = batch[costs.argmin()], costs.min()
    return Outcome(best, optimal=True)


def is_tiny(instance: Instance) -> bool:
    """Whether brute force is the quickest proof."""
    m, k = instance.n_sets, instance.k
    return min(k, m - k) <= 20 and math.comb(m, k) * (instance.n_incidences + 20 * m) <= _TINY_WORK
