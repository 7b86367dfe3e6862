"""The baseline that a practitioner would write first."""

import heapq

import numpy as np

from fkss.algorithms import honours
from fkss.arrays import Ints
from fkss.compiling import allocating_kernel
from fkss.graph import Graph, elements_of, graph_of
from fkss.instance import Instance


@honours("quotas", "base_loads")
def greedy(instance: Instance) -> Ints:
    """Adds, k times, the set whose own elements end up with the lowest peak load. No guarantee.

    Ties go to the set that adds the least load in all. A lazy heap keeps the time near linear.
    """
    partition = instance._partition
    by_total_load = np.argsort(instance._units.weights * instance._set_sizes, kind="stable")
    limits = partition.group_of.copy(), partition.least.copy(), partition.most.copy()
    return _add_lowest_peaks(graph_of(instance), by_total_load, *limits, instance.k)


@allocating_kernel
def _add_lowest_peaks(graph: Graph, order: Ints, group_of: Ints, least: Ints, most: Ints, k: int) -> Ints:
    """Peaks only rise, so the heap holds lower bounds, each checked when it reaches the top."""
    loads = graph.base_loads.copy()
    counts = np.zeros(len(least), dtype=np.int64)
    unreserved = k - least.sum()
    selected = np.empty(k, dtype=np.int64)
    size = 0
    heap = [(graph.weights[order[rank]], rank) for rank in range(len(order))]
    heapq.heapify(heap)
    while size < k:
        filed, rank = heapq.heappop(heap)
        v = order[rank]
        group = group_of[v]
        if counts[group] == most[group] or (counts[group] >= least[group] and unreserved == 0):
            continue
        peak = 0.0
        for u in elements_of(graph, v):
            peak = max(peak, loads[u] + graph.weights[v])
        if peak > filed and graph.weights[v] > 0:
            heapq.heappush(heap, (peak, rank))
            continue
        for u in elements_of(graph, v):
            loads[u] += graph.weights[v]
        unreserved -= counts[group] >= least[group]
        counts[group] += 1
        selected[size] = v
        size += 1
    return selected
