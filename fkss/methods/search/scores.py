"""Incremental bookkeeping for the local search: how much adding or dropping each set would change the cost.

The cost of a selection is Σ penalty[u] · max(0, load[u] - target) over the elements u. A set's *score* is the cost with
that set minus the cost without it.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, FloatRows, Floats, Ids, Ints
from fkss.kernels.compiling import inlined, kernel
from fkss.kernels.graph import Graph, burden, entries, graph_of
from fkss.methods.search import min_tree
from fkss.methods.search.min_tree import SCORE, TIE_BREAK, MinTree
from fkss.model.scaled import ScaledInstance

# The other two columns of `Scores.sets`. One row is half a cache line.
WEIGHT, WEIGHT_IF_OUT = 2, 3


class Scores(NamedTuple):
    """The local search's current selection, with each element's load above the target and each set's score.

    The search's cost is the penalty-weighted sum of the amounts by which loads exceed the target. A set's score is the
    cost with that set minus the cost without it, whether or not the set is selected now. The first `n_overloaded[0]`
    entries of `overloaded` are the elements above the target, and `place[u]` is element u's position in that list.
    """

    graph: Graph
    sets: FloatRows
    """A row for each set, with the columns SCORE, TIE_BREAK, WEIGHT and WEIGHT_IF_OUT.

    The last is the set's weight while it is not selected, and 0 while it is.
    """
    selected: Flags
    tree: MinTree
    excess: Floats
    """Each element's load minus the target."""
    penalty: Floats
    heaviest: Floats
    """Each element's largest burden."""
    overloaded: Ids
    place: Ids
    n_overloaded: Ints
    """The number of overloaded elements. It is an array of one entry, since a kernel cannot assign to a field."""
    work: Ints
    """The number of scores visited, as an array of one entry. It measures time in the same way on every machine."""


def empty_scores(scaled: ScaledInstance) -> Scores:
    """Allocate the arrays in which the local search tracks its selection and the cost of adding or dropping each set.

    The caller must fill in the result's `selected`, and then call `rescore` to compute the rest.
    """
    n, m = scaled.matrix.shape
    graph = graph_of(scaled)
    sets = np.zeros((m, 4))
    sets[:, WEIGHT] = graph.weights
    return Scores(
        graph=graph,
        sets=sets,
        selected=np.zeros(m, dtype=bool),
        tree=min_tree.build_min_tree(scaled.partition.group_of, scaled.partition.n_groups),
        excess=np.zeros(n),
        penalty=np.ones(n),
        heaviest=np.zeros(n),
        overloaded=np.zeros(n, dtype=np.uint32),
        place=np.zeros(n, dtype=np.uint32),
        n_overloaded=np.zeros(1, dtype=np.int64),
        work=np.zeros(1, dtype=np.int64),
    )


@inlined
def _excess_due_to(scores: Scores, row_entry: int, v: int, excess: float) -> float:
    """Return how much further above the target an element is with set v selected than without it.

    `excess` is the element's current load minus the target. `row_entry` is the index of the matrix entry for that
    element and v.
    """
    own = burden(scores.graph.row_burdens, row_entry, scores.sets[v, WEIGHT])
    if_out = scores.sets[v, WEIGHT_IF_OUT]
    if len(scores.graph.row_burdens):
        if_out = min(if_out, own)
    return min(max(excess + if_out, 0.0), own)


@inlined
def _track_overload(scores: Scores, u: int, before: float, after: float) -> None:
    if before <= 0 < after:
        scores.overloaded[scores.n_overloaded[0]] = u
        scores.place[u] = scores.n_overloaded[0]
        scores.n_overloaded[0] += 1
    elif after <= 0 < before:
        scores.n_overloaded[0] -= 1
        last = scores.overloaded[scores.n_overloaded[0]]
        scores.overloaded[scores.place[u]] = last
        scores.place[last] = scores.place[u]


@inlined
def _charge(scores: Scores, u: int, penalty: float) -> None:
    """Add to the score of each set that contains element u the overload that the set causes at u, times `penalty`."""
    graph = scores.graph
    excess = scores.excess[u]
    for row_entry in entries(graph.row_start, u):
        v = graph.row_sets[row_entry]
        scores.sets[v, SCORE] += penalty * _excess_due_to(scores, row_entry, v, excess)
    scores.work[0] += graph.row_start[u + 1] - graph.row_start[u]


@inlined
def raise_penalty(scores: Scores, u: int, amount: float) -> None:
    """Make overloading element u costlier: raise its penalty by `amount`, and update the scores of its sets."""
    scores.penalty[u] += amount
    _charge(scores, u, amount)


@inlined
def flip(scores: Scores, flipped: int, adding: bool) -> None:
    """Add or drop the set `flipped`, and update the loads and every affected set's cost of being added or dropped.

    The set's entry in the column TIE_BREAK becomes infinite. That keeps the search from choosing it as the next set to
    add, until the caller resets the entry.
    """
    graph = scores.graph
    sets = scores.sets
    own_score = sets[flipped, SCORE]
    weight = sets[flipped, WEIGHT]
    sign = 1.0 if adding else -1.0
    sets[flipped, TIE_BREAK] = np.inf
    work = 0
    for column_entry in entries(graph.column_start, flipped):
        u = graph.column_elements[column_entry]
        before = scores.excess[u]
        after = before + sign * burden(graph.column_burdens, column_entry, weight)
        scores.excess[u] = after
        work += 2
        if max(before, after) + scores.heaviest[u] <= 0:  # no set of u can overload it, so no score changes
            continue
        _track_overload(scores, u, before, after)
        penalty = scores.penalty[u]
        for row_entry in entries(graph.row_start, u):
            v = graph.row_sets[row_entry]
            change = _excess_due_to(scores, row_entry, v, after) - _excess_due_to(scores, row_entry, v, before)
            sets[v, SCORE] += penalty * change
            work += 1
            if not adding:
                min_tree.key_fell(scores.tree, sets, v)
    scores.work[0] += work
    scores.selected[flipped] = adding
    sets[flipped, SCORE] = own_score
    sets[flipped, WEIGHT_IF_OUT] = 0.0 if adding else weight


@kernel
def rescore(scores: Scores, target: float) -> None:
    """Recompute from scratch each load's distance from `target`, and each set's cost of being added or dropped.

    They follow from `scores.selected` and `scores.penalty`. This also clears the rounding errors of past updates.
    """
    graph = scores.graph
    sets = scores.sets
    for v in range(len(sets)):
        sets[v, SCORE] = 0.0
        sets[v, WEIGHT_IF_OUT] = 0.0 if scores.selected[v] else sets[v, WEIGHT]
    scores.n_overloaded[0] = 0
    for u in range(len(scores.excess)):
        load = graph.base_loads[u]
        heaviest = 0.0
        for row_entry in entries(graph.row_start, u):
            v = graph.row_sets[row_entry]
            own = burden(graph.row_burdens, row_entry, sets[v, WEIGHT])
            load += own - min(own, sets[v, WEIGHT_IF_OUT])
            heaviest = max(heaviest, own)
        scores.excess[u] = load - target
        scores.heaviest[u] = heaviest
        _track_overload(scores, u, 0.0, load - target)
        _charge(scores, u, scores.penalty[u])
    min_tree.rebuild(scores.tree, sets)
