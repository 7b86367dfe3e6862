"""What the three roundings share: their options, the trimming of surplus sets, and the Chernoff bound."""

import heapq
import math
from typing import Any

import numpy as np

from fkss import checks
from fkss.arrays import Ints
from fkss.instance import Instance
from fkss.lp.relaxation import Relaxation
from fkss.result import Outcome


def chosen_scale(scale: float | None, printed: float) -> float:
    return printed if scale is None else checks.positive("scale", scale)


def finish(instance: Instance, selected: Ints, scale: float | None, trim: bool, **details: Any) -> Outcome:
    """Trims if asked to, and names the variant."""
    trim = checks.flag("trim", trim)
    variant = ([] if scale is None else [f"scale={scale:g}"]) + (["trim"] if trim else [])
    details |= {"variant": ", ".join(variant), "untrimmed_size": len(selected)}
    return Outcome(drop_surplus(instance, selected) if trim else selected, details=details)


def drop_surplus(instance: Instance, selected: Ints) -> Ints:
    """Drops sets down to k, each time the heaviest, then largest, set of a most loaded element."""
    if len(selected) <= instance.k:
        return selected
    rows, columns, weights = instance.matrix, instance._by_set, instance._units.weights
    harm = np.full(instance.n_sets, -1)
    harm[selected[np.lexsort((instance._set_sizes[selected], weights[selected]))]] = np.arange(len(selected))
    loads = instance._unit_loads(selected)
    # Loads only fall, so an entry is an upper bound, and is brought up to date when it reaches the top.
    heap = [(-load, element) for element, load in enumerate(loads.tolist())]
    heapq.heapify(heap)
    surplus = len(selected) - instance.k
    while surplus and heap:
        filed, element = heap[0]
        sets = rows.indices[rows.indptr[element] : rows.indptr[element + 1]]
        if -filed != loads[element]:
            heapq.heapreplace(heap, (-float(loads[element]), element))
        elif len(sets) == 0 or harm[worst := sets[harm[sets].argmax()]] < 0:
            heapq.heappop(heap)
        else:
            harm[worst] = -1
            loads[columns.indices[columns.indptr[worst] : columns.indptr[worst + 1]]] -= weights[worst]
            surplus -= 1
    return np.flatnonzero(harm >= 0)[: instance.k]


def heaviest_allowed(instance: Instance, relaxation: Relaxation) -> float:
    """W, which is at most T*."""
    return instance._units.to_user(instance._units.weights[relaxation.allowed].max())


def chernoff_guarantee(instance: Instance, mean: float, heaviest: float) -> dict[str, float]:
    """A value that no load passes, except with probability 1 / (elements + sets).

    Each load is a sum of negatively correlated terms of at most `heaviest`, and has at most this mean. In
    units of `heaviest`, it reaches t > μ with probability at most e^(-μ) (eμ/t)^t.
    """
    vertices = instance.n_elements + instance.n_sets
    if heaviest == 0 or mean == 0:
        return {"guarantee": mean, "guarantee_probability": 1.0}
    mu = max(mean / heaviest, 1e-300)  # the quotient may underflow, and a higher mean is still a valid one
    needed = math.log(instance.n_elements * vertices)
    low, high = mu, math.e**2 * mu + needed
    for _ in range(60):
        t = (low + high) / 2
        low, high = (t, high) if mu + t * (math.log(t / mu) - 1) < needed else (low, t)
    return {"guarantee": high * heaviest, "guarantee_probability": 1 - 1 / vertices}
