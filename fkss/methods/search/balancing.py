"""A start for the search on equal burdens, with few elements at the highest load.

`greedy` fills every element up to one load before it passes that, and then passes it at thousands. Here an element's
price grows exponentially with its load, which keeps the loads even all along.
"""

from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import NO_SETS, Flags, Floats, Ints
from fkss.kernels.compiling import kernel
from fkss.kernels.graph import Graph, Quotas, elements_of, graph_of, is_short, may_add, quotas_of
from fkss.model.scaled import ScaledInstance

# A set multiplies the prices of its elements by this.
_PRICE_FACTOR = 4.5
# Each pass takes the sets that cost at most this many times what the last pass allowed.
_PASS_FACTOR = 1.12
# Beyond this many sets to an element, it would take too many passes.
_MAX_LOAD = 40


class _State(NamedTuple):
    """Prices only rise, so `costs` holds lower bounds, each brought up to date once a pass reaches it."""

    prices: Floats
    costs: Floats
    is_selected: Flags


def suits(scaled: ScaledInstance, value: float) -> bool:
    """For an instance on which some selection has this value."""
    return scaled.burdens.are_equal and 0 < value <= _MAX_LOAD * scaled.weights.max()


def balanced_selection(scaled: ScaledInstance) -> Ints:
    """Select k sets within the quotas, cheap ones first. The instance must be one that `suits`."""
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
    """Make one pass that selects the sets costing at most `allowed`. Return the least cost of those that are left.

    `unreserved` is the number of places in the selection that no group's lower quota needs.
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
