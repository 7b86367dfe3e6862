"""The exact step of the large neighbourhood search: remove some sets, and refill their places by branch and bound.

The distinct loads of the best selection so far are its *levels*. A *tally* counts, from the top down, how many more
elements the current selection has on each level and between each two. Its first nonzero entry, the *deciding* one, says
which selection is better in the leximin order. Loads only grow as sets are added, so that entry also bounds every
completion: no load may be raised above its level, and only a limited number may reach it.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.kernels.compiling import allocating_helper, inlined
from fkss.kernels.graph import entries, may_add
from fkss.methods.leximin.state import SelectionState


class _Levels(NamedTuple):
    """The distinct loads (levels) of the best selection, and a tally that compares the current selection with it.

    `negated` has the levels from the top down, negated so that they ascend. `tally[2i + 1]` is how many more elements
    the current selection has on level i than the best one has. The even entries count the loads between the levels.
    """

    negated: Floats
    tally: Ints


@allocating_helper
def reoptimise(
    state: SelectionState, removed: Ints, candidates: Ints, elements: Ints, accepts_tie: bool, work: Ints
) -> tuple[bool, bool]:
    """Replace the sets `removed` with the leximin-best choice of as many `candidates`, by branch and bound.

    `candidates` must include `removed`, and `elements` must list every element of a candidate. With `accepts_tie`, an
    equally good choice may replace the current one. The work done is subtracted from `work[0]`.

    Return whether the selection improved, and whether the search finished before `work[0]` fell to 0.
    """
    need = len(removed)
    best = removed.copy()
    levels = _levels_of(state, elements)
    for v in removed:
        _move(state, levels, v, -1)
    # `rows[d]` has the candidates at depth d, the most promising first. `costs[d]` has the number of loads that each
    # would raise to the deciding level.
    rows = np.empty((need + 1, len(candidates)), dtype=np.int64)
    costs = np.empty((need + 1, len(candidates)), dtype=np.int64)
    lengths, places = np.zeros(need + 1, dtype=np.int64), np.zeros(need + 1, dtype=np.int64)
    slacks, peaks = np.zeros(need + 1, dtype=np.int64), np.empty(len(candidates))

    gained, depth = False, 0
    lengths[0], slacks[0] = _shortlist(state, levels, candidates, need, accepts_tie, rows[0], costs[0], peaks, work)
    while depth >= 0:
        left, place = need - depth, places[depth]
        if work[0] <= 0 or place + left > lengths[depth] or costs[depth, place : place + left].sum() > slacks[depth]:
            depth -= 1
            if depth >= 0:
                _move(state, levels, rows[depth, places[depth] - 1], -1)
            continue
        v = rows[depth, place]
        places[depth] += 1
        _move(state, levels, v, 1)
        work[0] -= 20 * len(entries(state.column_start, v))
        depth += 1
        places[depth] = lengths[depth] = 0
        if depth < need:
            later = rows[depth - 1, place + 1 : lengths[depth - 1]]
            shortlist = _shortlist(state, levels, later, left - 1, accepts_tie, rows[depth], costs[depth], peaks, work)
            lengths[depth], slacks[depth] = shortlist
            continue
        deciding = _deciding_entry(levels)
        is_fairer = deciding >= 0 and levels.tally[deciding] < 0
        if is_fairer or (deciding < 0 and accepts_tie):
            for d in range(need):
                best[d] = rows[d, places[d] - 1]
            levels = _levels_of(state, elements)
            work[0] -= 20 * len(elements)
            gained, accepts_tie = gained or is_fairer, False
        depth -= 1
        _move(state, levels, v, -1)
    for v in best:
        _move(state, levels, v, 1)
    return gained, work[0] > 0


@allocating_helper
def _levels_of(state: SelectionState, elements: Ints) -> _Levels:
    """Return the distinct current loads of `elements` as the levels to beat, with a tally of zeros."""
    negated = np.empty(len(elements))
    for i in range(len(elements)):
        negated[i] = -float(state.loads[elements[i]])
    negated.sort()
    count = 0
    for level in negated:
        if count == 0 or level != negated[count - 1]:
            negated[count] = level
            count += 1
    return _Levels(negated[:count], np.zeros(2 * count + 1, dtype=np.int64))


@inlined
def _entry_of(levels: _Levels, load: int) -> int:
    """Return the index in `levels.tally` that counts this load: odd if it is on a level, and even otherwise."""
    low, high = 0, len(levels.negated)
    while low < high:
        middle = (low + high) // 2
        if levels.negated[middle] < -float(load):
            low = middle + 1
        else:
            high = middle
    return 2 * low + int(low < len(levels.negated) and levels.negated[low] == -float(load))


@inlined
def _move(state: SelectionState, levels: _Levels, v: int, sign: int) -> None:
    """Add set v to the selection, or remove it if `sign` is -1, and update the loads, group counts and tally."""
    state.is_selected[v] = sign > 0
    state.quotas.counts[state.quotas.group_of[v]] += sign
    for entry in entries(state.column_start, v):
        u = state.column_elements[entry]
        levels.tally[_entry_of(levels, state.loads[u])] -= 1
        state.loads[u] += sign * state.burdens[entry]
        levels.tally[_entry_of(levels, state.loads[u])] += 1


@inlined
def _deciding_entry(levels: _Levels) -> int:
    """Return the index of the tally's first nonzero entry, which decides the leximin comparison, or -1 for a tie."""
    for entry in range(len(levels.tally)):
        if levels.tally[entry] != 0:
            return entry
    return -1


@inlined
def _shortlist(
    state: SelectionState,
    levels: _Levels,
    candidates: Ints,
    need: int,
    accepts_tie: bool,
    row: Ints,
    costs: Ints,
    peaks: Floats,
    work: Ints,
) -> tuple[int, int]:
    """Fill `row` with the candidates that could be among the `need` sets that complete a leximin-better selection.

    They are sorted by `costs`, the number of loads that each raises to the level that decides the comparison, and then
    by `peaks`, the highest load that each raises. Return their number, and how many more loads may reach that level.
    """
    deciding = _deciding_entry(levels)
    work[0] -= 10 + deciding + len(state.quotas.counts)
    if (deciding < 0 and not accepts_tie) or (deciding >= 0 and levels.tally[deciding] > 0):
        return 0, 0
    level, slack = (-levels.negated[deciding // 2], -levels.tally[deciding]) if deciding >= 0 else (-1e300, 0)
    unreserved = need
    for group in range(len(state.quotas.least)):
        unreserved -= max(state.quotas.least[group] - state.quotas.counts[group], 0)

    length = 0
    for v in candidates:
        if not may_add(state.quotas, v, unreserved):
            continue
        cost, peak = _cost(state, v, level, work)
        if peak > level or cost > slack:
            continue
        at = length
        while at > 0 and (costs[at - 1], peaks[at - 1]) > (cost, peak):
            row[at], costs[at], peaks[at] = row[at - 1], costs[at - 1], peaks[at - 1]
            at -= 1
        row[at], costs[at], peaks[at] = v, cost, peak
        work[0] -= 1 + length - at
        length += 1
    return length, slack


@inlined
def _cost(state: SelectionState, v: int, level: float, work: Ints) -> tuple[int, float]:
    """Return how many loads set v would raise to exactly `level`, and the highest load that it would raise.

    The scan stops at the first load that would rise above `level`.
    """
    cost, peak, visited = 0, -1e300, 3
    for entry in entries(state.column_start, v):
        visited += 1
        load = state.loads[state.column_elements[entry]]
        raised = float(load + state.burdens[entry])
        if raised != float(load):
            cost += int(raised == level)
            peak = max(peak, raised)
            if peak > level:
                break
    work[0] -= visited
    return cost, peak
