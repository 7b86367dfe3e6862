"""Presolve: removes the sets and elements that cannot matter to a selection that beats the incumbent."""

import numpy as np

from fkss import stopping
from fkss.arrays import NO_SETS, Flags, Ints, ranks_among_equals
from fkss.kernels.compiling import inlined, kernel, signed
from fkss.kernels.graph import Graph, burden, elements_of, entries, graph_of, sets_of
from fkss.model.scaled import ScaledInstance
from fkss.model.subproblem import WORK_TO_NARROW, Subproblem

_MAX_ROUNDS = 5
# A round copies the matrix. So above _LARGE incidences, it must remove a fair share of the sets or elements.
_LARGE = 200_000
_MIN_REMOVED_SHARE = 0.05
_MAX_DOMINANCE_WORK = 20_000_000
_SLICE_WORK = 1_000_000


def presolve(part: Subproblem, harmless: float, to_beat: float) -> Subproblem | None:
    """Presolve a subproblem. Return the reduced one, or None if presolve shows that no value below `to_beat` exists.

    Loads up to `harmless`, such as a known lower bound, do not matter. These rules are applied for a few rounds:

    - Remove each set that alone, on top of the base loads, gives a load of at least `to_beat`.
    - Remove the elements whose load can never exceed `harmless`, or can never exceed that of another element.
    - Select the sets that then burden no element, but always leave at least one set to be chosen.
    """
    dominance_work = _MAX_DOMINANCE_WORK
    for _ in range(_MAX_ROUNDS):
        scaled = part.scaled
        stopping.checkpoint(3 * scaled.n_incidences)
        usable = scaled.singleton_values < to_beat
        if not scaled.partition.restricted(np.flatnonzero(usable), taken=NO_SETS).is_feasible():
            return None
        matters = scaled.loads_exact_near(np.flatnonzero(usable), harmless) > harmless
        if dominance_work > 0:
            dominance_work -= _drop_dominated(scaled, matters, dominance_work)
        taken = _free_sets(scaled, usable, matters)
        usable[taken] = False
        removed = max(np.mean(~usable), np.sum(~matters) / max(scaled.n_elements, 1))
        if removed <= (_MIN_REMOVED_SHARE if scaled.n_incidences > _LARGE else 0):
            break
        stopping.checkpoint(WORK_TO_NARROW * scaled.n_incidences)
        part = part.narrowed(np.flatnonzero(usable), taken, np.flatnonzero(matters))
    return part


def _free_sets(scaled: ScaledInstance, usable: Flags, matters: Flags) -> Ints:
    """Return up to k - 1 `usable` sets that are safe to select, since they burden no element flagged in `matters`.

    Under quotas, take only as many from a group as its minimum requires: one more could crowd out a set that is needed.
    """
    partition = scaled.partition
    free = np.flatnonzero(usable & (scaled.weights * (matters.astype(float) @ scaled.matrix) == 0))
    if partition.n_groups > 1:
        free = free[np.argsort(partition.group_of[free], kind="stable")]
        group = partition.group_of[free]
        free = free[ranks_among_equals(group) < partition.least[group]]
    return free[: scaled.k - 1]


def _drop_dominated(scaled: ScaledInstance, matters: Flags, max_work: int) -> int:
    """Set `matters` to False for each dominated element, and return the number of operations that this took.

    An element is dominated if another element, still flagged in `matters`, has at least its base load and at least its
    burden from every set. The search stops after `max_work` operations, so on a large instance it may not reach every
    element.
    """
    stopping.checkpoint(2 * scaled.n_incidences)
    graph = graph_of(scaled)
    signatures = np.zeros(scaled.n_elements, dtype=np.int64)
    _fill_signatures(graph, signatures)
    element = spent = 0
    while element < scaled.n_elements and spent < max_work:
        stopping.checkpoint(_SLICE_WORK)
        element, work = _mark_dominated(graph, signatures, matters, element, min(_SLICE_WORK, max_work - spent))
        spent += work
    return spent


@inlined
def _is_dominated(graph: Graph, inner: int, outer: int) -> bool:
    """Return whether every set that burdens the element `inner` puts at least as much on the element `outer`."""
    at = signed(graph.row_start[outer])
    end = signed(graph.row_start[outer + 1])
    for entry in entries(graph.row_start, inner):
        v = graph.row_sets[entry]
        while at < end and graph.row_sets[at] < v:
            at += 1
        if at == end or graph.row_sets[at] != v:
            return False
        weight = graph.weights[v]
        if burden(graph.row_burdens, at, weight) < burden(graph.row_burdens, entry, weight):
            return False
    return True


@kernel
def _fill_signatures(graph: Graph, signatures: Ints) -> None:
    """Compute a 64-bit signature for each element, with bit v mod 64 set for each set v that contains the element.

    An element can dominate another only if its signature has all the other's bits, which rules out most pairs at once.
    """
    for u in range(len(signatures)):
        for v in sets_of(graph, u):
            signatures[u] |= 1 << (signed(v) & 63)


@kernel
def _mark_dominated(graph: Graph, signatures: Ints, matters: Flags, first: int, max_work: int) -> tuple[int, int]:
    """Set `matters` to False for each element whose load can never exceed that of another flagged element.

    The scan starts at the element `first`, and pauses after `max_work` operations. Return the element at which to
    resume, and the number of operations done.
    """
    work = 0
    for u in range(first, len(matters)):
        if work >= max_work:
            return u, work
        own = sets_of(graph, u)
        if not matters[u] or len(own) == 0:
            continue
        smallest = own[0]
        for v in own:
            if len(elements_of(graph, v)) < len(elements_of(graph, smallest)):
                smallest = v
        # On a large instance each of these visits is a cache miss.
        work += 4 * len(own) + len(elements_of(graph, smallest))
        for other in elements_of(graph, smallest):
            if signatures[u] & ~signatures[other] or other == u or not matters[other]:
                continue
            work += min(len(sets_of(graph, other)), 4 * len(own))
            if graph.base_loads[other] >= graph.base_loads[u] and _is_dominated(graph, u, other):
                matters[u] = False
                break
    return len(matters), work
