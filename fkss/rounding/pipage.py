"""Pipage rounding, the algorithm of the paper's Theorem 2."""

import math
from dataclasses import replace

import numpy as np

from fkss.algorithms import honours
from fkss.arrays import Floats, Ints
from fkss.errors import NotApplicable
from fkss.instance import Instance
from fkss.lp.relaxation import Relaxation
from fkss.partition import Partition
from fkss.result import Outcome
from fkss.rounding.common import chernoff_guarantee, chosen_scale, finish, heaviest_allowed


@honours("quotas", "base_loads")
def pipage(
    instance: Instance, *, seed: int, relaxation: Relaxation, scale: float | None = None, trim: bool = False
) -> Outcome:
    """Exactly k sets, within O(log n / log log n) of the optimum with high probability (Theorem 2).

    O(m) time after the relaxation. With `scale`, it rounds min(1, scale·x) instead, which has another sum.
    """
    factor = chosen_scale(scale, 1.0)
    x, partition = relaxation.x, instance._partition
    if factor != 1:
        if instance.conditions:
            raise NotApplicable(f"pipage cannot honour {' or '.join(instance.conditions)} with scale={scale}")
        x = np.minimum(1.0, factor * x)
        partition = replace(partition, k=math.floor(x.sum() + 1e-6))
    selected = round_dependently(x, partition, np.random.default_rng(seed))
    guarantee = chernoff_guarantee(instance, factor * relaxation.upper, heaviest_allowed(instance, relaxation))
    return finish(instance, selected, scale, trim, **guarantee)


def round_dependently(x: Floats, partition: Partition, rng: np.random.Generator) -> Ints:
    """Selects each set v with probability x[v], with negative correlation, and within the quotas."""
    fractional = np.flatnonzero((x > 0) & (x < 1))
    groups = partition.group_of[fractional]
    by_group = np.argsort(groups, kind="stable")
    rounded = x.copy()
    leftover = []
    for members in np.split(fractional[by_group], np.flatnonzero(np.diff(groups[by_group])) + 1):
        leftover += _pair_off(rounded, members, rng)
    _pair_off(rounded, np.array(leftover, dtype=np.int64), rng)
    # At most one entry is still fractional, and only by the rounding error in Σx.
    return partition.cheapest(-rounded)


def _pair_off(x: Floats, entries: Ints, rng: np.random.Generator) -> list[int]:
    """Makes all but at most one of the entries 0 or 1, keeping their sum. Returns the one that is not."""
    if len(entries) == 0:
        return []
    values = x[entries].tolist()
    i = 0  # the entry that is carried forward
    for j, draw in enumerate(rng.random(len(values) - 1).tolist(), start=1):
        a, b = min(1 - values[i], values[j]), min(values[i], 1 - values[j])
        gains, loses = (i, j) if draw * (a + b) < b else (j, i)
        total = values[i] + values[j]
        if total >= 1:
            values[gains], values[loses], i = 1.0, total - 1, loses
        else:
            values[gains], values[loses], i = total, 0.0, gains
    x[entries] = values
    return [int(entries[i])] if values[i] > 0 else []
