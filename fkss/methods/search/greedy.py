"""The greedy heuristic: repeatedly add the set after which the highest load among that set's elements is least."""

import sys
from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import NO_SETS, FloatRows, Floats, Ints
from fkss.kernels.compiling import inlined, kernel
from fkss.kernels.graph import Graph, Quotas, burden, entries, graph_of, is_short, may_add, quotas_of
from fkss.methods.declarations import honours
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance

# The columns of the heap, which are the parts of a set's key.
_PEAK, _TOTAL, _SET = 0, 1, 2
# The slots of `_State.counters`. A place in the selection is unreserved if no group's lower quota needs it.
_HEAP_SIZE, _N_SELECTED, _N_UNRESERVED, _N_REFILLS = 0, 1, 2, 3
# The heap takes about one set in this many at a time.
_SAMPLE_SIZE = 16
# The sample's offset jumps by this. If keys rise with the index, a step of 1 would admit only one more set per refill.
_OFFSET_STEP = 2_654_435_761
_LARGEST_FLOAT = sys.float_info.max
_WORK_PER_SET, _WORK_PER_HEAP_STEP = 4, 30
_SLICE_WORK = 500_000
# The load limit of each pass in `Greedy.finish`, as a multiple of the final peak extrapolated from the progress so far.
_FINISHING_RISES = (1.1, 1.25, 1.5, 2.0)


@honours("quotas", "base_loads", "burdens")
def greedy(instance: Instance) -> Ints:
    """Select k sets one at a time, always the set after which the highest load among that set's elements is least.

    Ties go to the set with the smallest total burden.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.

    Returns
    -------
    numpy.ndarray
        The k column indices.

    Notes
    -----
    Guarantee: none.

    Time: O(k(N + m log m)) at worst, for N incidences. That is reached where most sets share a heavily loaded
    element. On a sparse matrix with even degrees, a lazy heap needs only a few passes over the incidences.

    Source: the usual greedy rule.

    Examples
    --------
    >>> import fkss
    >>> fkss.solve(fkss.Instance.from_sets([[1], [1, 2], [2]], k=2), "greedy").labels
    [0, 2]
    """
    run = Greedy(instance.scaled)
    while not run.is_done:
        stopping.checkpoint()
        run.advance()
    return run.finish()


class _State(NamedTuple):
    """The partial selection of a greedy run, its loads, and a lazy heap of the candidate sets.

    The heap orders the sets by their *peak*: the highest load among a set's elements if that set were added. Ties go to
    the lower total burden, and then to the lower index. Loads only rise, so an outdated peak is still a lower bound.
    The heap holds only the sets that come no later than `threshold` in this order, so that it fits in the CPU cache.
    """

    peaks: Floats
    """Each set's stored peak. It is infinite for a set that is selected, or that the quotas no longer allow."""
    totals: Floats
    heap: FloatRows
    threshold: FloatRows
    """The largest key that the heap admits, as one row in the heap's layout."""
    loads: Floats
    selected: Ints
    counters: Ints


class Greedy:
    """One run of the greedy heuristic. Each call of `advance` selects some more sets, so the caller can stop early."""

    def __init__(self, scaled: ScaledInstance) -> None:
        self._partition = partition = scaled.partition
        self._graph = graph_of(scaled)
        self._quotas = quotas_of(partition, NO_SETS)
        self._state = _State(
            peaks=scaled.weights.copy(),
            totals=scaled.burdens.totals(),
            heap=np.empty((scaled.n_sets, 3)),
            threshold=np.zeros((1, 3)),
            loads=scaled.base_loads.copy(),
            selected=np.empty(scaled.k, dtype=np.int64),
            counters=np.array([0, 0, scaled.k - partition.least.sum(), 0]),
        )

    @property
    def n_selected(self) -> int:
        """The number of sets selected so far."""
        return int(self._state.counters[_N_SELECTED])

    @property
    def is_done(self) -> bool:
        """Whether the run has selected k sets."""
        return self.n_selected == self._partition.k

    def advance(self) -> int:
        """Select more sets for about `_SLICE_WORK` operations, and return the estimated number of operations done."""
        return _add_lowest_peaks(self._graph, self._quotas, self._state, _SLICE_WORK)

    def finish(self) -> Ints:
        """Return k sets within the quotas. If the greedy run is unfinished, complete its selection by quicker rules.

        If at least k/2 sets are selected, a few passes add any set that keeps the loads under a limit, which rises with
        each pass. Any sets still missing after that are those of least total burden.
        """
        state, k = self._state, self._partition.k
        if k / 2 <= self.n_selected < k:
            expected = float(state.threshold[0, _PEAK]) * k / self.n_selected
            for rise in _FINISHING_RISES:
                _add_any_within(self._graph, self._quotas, state, min(rise * expected, _LARGEST_FLOAT))
        if self.is_done:
            return state.selected
        prices = state.totals.copy()
        prices[state.selected[: self.n_selected]] = -1.0
        return self._partition.cheapest(prices)


@inlined
def _goes_before(heap: FloatRows, row: int, peak: float, total: float, column: float) -> bool:
    if heap[row, _PEAK] != peak:
        return heap[row, _PEAK] < peak
    return heap[row, _TOTAL] < total if heap[row, _TOTAL] != total else heap[row, _SET] < column


@inlined
def _put(heap: FloatRows, row: int, peak: float, total: float, column: float) -> None:
    heap[row, _PEAK], heap[row, _TOTAL], heap[row, _SET] = peak, total, column


@inlined
def _sink(heap: FloatRows, size: int, row: int, source: int) -> None:
    """Copy the heap's entry at row `source` to `row`, and sift it down within the first `size` rows."""
    peak, total, column = heap[source, _PEAK], heap[source, _TOTAL], heap[source, _SET]
    while 2 * row + 1 < size:
        child = 2 * row + 1
        if child + 1 < size:
            child += _goes_before(heap, child + 1, heap[child, _PEAK], heap[child, _TOTAL], heap[child, _SET])
        if not _goes_before(heap, child, peak, total, column):
            break
        _put(heap, row, heap[child, _PEAK], heap[child, _TOTAL], heap[child, _SET])
        row = child
    _put(heap, row, peak, total, column)


@inlined
def _update_peak(graph: Graph, quotas: Quotas, state: _State, v: int) -> int:
    """Recompute `state.peaks[v]`, the highest load among set v's elements if v were added.

    Return an estimate of the number of operations that this took.
    """
    weight = graph.weights[v]
    peak = 0.0
    if not may_add(quotas, v, state.counters[_N_UNRESERVED]):
        peak = np.inf
    elif weight > 0:
        for entry in entries(graph.column_start, v):
            peak = max(peak, state.loads[graph.column_elements[entry]] + burden(graph.column_burdens, entry, weight))
    state.peaks[v] = peak
    return _WORK_PER_SET + len(entries(graph.column_start, v))


@inlined
def _is_due(state: _State, v: int) -> bool:
    """Return whether set v belongs in the heap, which holds only the most promising candidates.

    That is so if the set's stored (highest load, total burden, index) is lexicographically at most `state.threshold`.
    """
    if state.peaks[v] > state.threshold[0, _PEAK]:
        return False
    return not _goes_before(state.threshold, 0, state.peaks[v], state.totals[v], v)


@inlined
def _refill_heap(graph: Graph, quotas: Quotas, state: _State) -> int:
    """Refill the empty heap with the most promising candidate sets, and return the estimated number of operations.

    The best set of a small sample becomes the threshold, and every set that ranks at least as well enters the heap.
    """
    peaks, heap = state.peaks, state.heap
    stride = len(peaks) // _SAMPLE_SIZE + 1
    state.counters[_N_REFILLS] += 1
    _put(state.threshold, 0, _LARGEST_FLOAT, np.inf, np.inf)
    for v in range(state.counters[_N_REFILLS] * _OFFSET_STEP % stride, len(peaks), stride):
        if _is_due(state, v):
            _put(state.threshold, 0, peaks[v], state.totals[v], v)
    size, work = 0, len(peaks) // 8
    for v in range(len(peaks)):
        if _is_due(state, v):
            work += _update_peak(graph, quotas, state, v)
            _put(heap, size, peaks[v], state.totals[v], v)
            size += _is_due(state, v)
    for row in range(size // 2 - 1, -1, -1):
        _sink(heap, size, row, row)
    state.counters[_HEAP_SIZE] = size
    return work


@inlined
def _select(graph: Graph, quotas: Quotas, state: _State, v: int) -> None:
    for entry in entries(graph.column_start, v):
        state.loads[graph.column_elements[entry]] += burden(graph.column_burdens, entry, graph.weights[v])
    group = quotas.group_of[v]
    state.counters[_N_UNRESERVED] -= not is_short(quotas, group)
    quotas.counts[group] += 1
    state.selected[state.counters[_N_SELECTED]] = v
    state.counters[_N_SELECTED] += 1
    state.peaks[v] = np.inf


@kernel
def _add_lowest_peaks(graph: Graph, quotas: Quotas, state: _State, max_work: int) -> int:
    """Select sets greedily until there are k, or about `max_work` operations are done. Return the operation count.

    The heap ranks each set by the highest load that it would cause, which may be outdated. So that load is recomputed
    for the top set, which is selected if the load is unchanged, and is otherwise sifted down.
    """
    heap, counters = state.heap, state.counters
    work = 0
    while counters[_N_SELECTED] < len(state.selected) and work < max_work:
        if counters[_HEAP_SIZE] == 0:
            work += _refill_heap(graph, quotas, state)
            continue
        v = int(heap[0, _SET])
        work += _update_peak(graph, quotas, state, v) + _WORK_PER_HEAP_STEP
        if state.peaks[v] == heap[0, _PEAK]:
            _select(graph, quotas, state, v)
        heap[0, _PEAK] = state.peaks[v]
        leaves_heap = not _is_due(state, v)
        counters[_HEAP_SIZE] -= leaves_heap
        _sink(heap, counters[_HEAP_SIZE], 0, counters[_HEAP_SIZE] if leaves_heap else 0)
    return work


@kernel
def _add_any_within(graph: Graph, quotas: Quotas, state: _State, level: float) -> None:
    """Pass over the sets once, and select each that keeps its elements' loads within `level`, up to k sets."""
    for v in range(len(state.peaks)):
        if state.peaks[v] <= level and state.counters[_N_SELECTED] < len(state.selected):
            _update_peak(graph, quotas, state, v)
            if state.peaks[v] <= level:
                _select(graph, quotas, state, v)
