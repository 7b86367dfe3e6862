"""A construction heuristic for instances with equal burdens, which leaves few elements at the highest load.

The plain greedy heuristic looks only at the highest load. It fills nearly all elements up to the same load, so its last
sets push thousands of them above that load. This heuristic instead charges each element a price that grows
exponentially with its load, and a set costs the sum of its elements' prices. Selecting cheap sets keeps the loads even
throughout.
"""

from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import NO_SETS, Flags, Floats, Ints
from fkss.kernels.compiling import kernel
from fkss.kernels.graph import Graph, Quotas, elements_of, graph_of, is_short, may_add, quotas_of
from fkss.model.scaled import ScaledInstance

# Selecting a set multiplies the prices of its elements by this.
_PRICE_FACTOR = 4.5
# The cost limit grows by at least this factor from one pass over the sets to the next.
_PASS_FACTOR = 1.12
# If a load is more than this many times the common burden, the heuristic would need too many passes.
_MAX_LOAD = 40


class _State(NamedTuple):
    """The working arrays of the balancing heuristic, which repeatedly selects the sets whose elements are least loaded.

    `prices` has a number for each element that grows with its load. A set's cost is the sum of its elements' prices.
    Prices only rise, so an outdated entry of `costs` is still a lower bound. It is recomputed only when it is low
    enough for the set to be selected.
    """

    prices: Floats
    costs: Floats
    is_selected: Flags


def suits(scaled: ScaledInstance, value: float) -> bool:
    """Return whether the heuristic `balanced_selection` can be used on this instance.

    All burdens must be equal, and `value`, the value of any known selection, must be a small multiple of that burden.
    """
    return scaled.burdens.are_equal and 0 < value <= _MAX_LOAD * scaled.weights.max()


def balanced_selection(scaled: ScaledInstance) -> Ints:
    """Select k sets within the quotas, preferring sets whose elements have low loads.

    All burdens must be equal, and the loads small multiples of that burden. The function `suits` checks both.
    """
    graph, quotas = graph_of(scaled), quotas_of(scaled.partition, NO_SETS)
    state = _State(
        prices=_PRICE_FACTOR ** (scaled.base_loads / scaled.weights.max()),
        costs=np.zeros(scaled.n_sets),
        is_selected=np.zeros(scaled.n_sets, dtype=bool),
    )
    allowed = 0.0
    while quotas.counts.sum() < scaled.k:
        stopping.checkpoint(scaled.n_incidences)
        unreserved = scaled.k - int(np.maximum(quotas.counts, quotas.least).sum())
        cheapest = _add_cheap_sets(graph, quotas, state, allowed, unreserved)
        allowed = max(allowed * _PASS_FACTOR, cheapest)
    return np.flatnonzero(state.is_selected)


@kernel
def _add_cheap_sets(graph: Graph, quotas: Quotas, state: _State, allowed: float, unreserved: int) -> float:
    """Pass over the sets once, and select each set that the quotas permit and whose cost is at most `allowed`.

    A set's cost rises with the loads of its elements. `unreserved` is how many more sets may be selected beyond those
    that the groups' lower quotas still require. Return the least stored cost among the sets that remain.
    """
    prices, costs, is_selected = state
    cheapest = np.inf
    for v in range(len(costs)):
        if costs[v] <= allowed:
            costs[v] = 0.0 if may_add(quotas, v, unreserved) else np.inf
            for u in elements_of(graph, v):
                costs[v] += prices[u] if graph.weights[v] else 0.0
        if costs[v] <= allowed:
            for u in elements_of(graph, v):
                prices[u] = min(prices[u] * (_PRICE_FACTOR if graph.weights[v] else 1.0), 1e200)
            unreserved -= not is_short(quotas, quotas.group_of[v])
            quotas.counts[quotas.group_of[v]] += 1
            is_selected[v] = True
            costs[v] = np.inf
        cheapest = min(cheapest, costs[v])
    return cheapest
