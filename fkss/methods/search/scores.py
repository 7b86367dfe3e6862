"""The swap search's selection, with an incrementally updated score for adding or dropping each set.

The cost of a selection is Σ penalty[u] · max(0, load[u] - target).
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
    """A selection, its loads' excess over a target value, and each set's score.

    Invariant: a set's SCORE is the penalised excess with the set minus that without it, whether it is selected or not.
    `overloaded[:n_overloaded[0]]` lists the elements whose excess is positive, and `place` has their positions in it.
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
    """Allocate the `Scores` for an instance. The caller must set `selected` and then call `rescore`."""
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
    """Return how much of an element's excess is due to its set v, or would be if v were added.

    `excess` is the element's load minus the target, and `row_entry` is the position of v in the element's row.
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
    """Add element u's contribution, weighted by `penalty`, to the scores of the sets that contain it."""
    graph = scores.graph
    excess = scores.excess[u]
    for row_entry in entries(graph.row_start, u):
        v = graph.row_sets[row_entry]
        scores.sets[v, SCORE] += penalty * _excess_due_to(scores, row_entry, v, excess)
    scores.work[0] += graph.row_start[u + 1] - graph.row_start[u]


@inlined
def raise_penalty(scores: Scores, u: int, amount: float) -> None:
    """Increase element u's penalty by `amount`, and update the scores of its sets."""
    scores.penalty[u] += amount
    _charge(scores, u, amount)


@inlined
def flip(scores: Scores, flipped: int, adding: bool) -> None:
    """Add or drop the set `flipped`, and update the loads and scores.

    The set's TIE_BREAK becomes infinite, so it is not a candidate for adding until the caller resets that.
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
    """Recompute all loads and scores for `target` from `selected` and `penalty`. This clears rounding errors too."""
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
