"""Large neighbourhood search in the leximin order: remove a few sets, and choose replacements by branch and bound.

To compare the current selection with the best one quickly, the distinct loads of the best one are taken as *levels*. A
*tally* records how many more elements the current selection has than the best one, at each level and in each gap
between levels, from the highest load down. The first nonzero entry of the tally decides which selection is better.

That *deciding* entry also prunes the tree, because adding sets only raises loads. A partial selection can still win
only if no further load rises above the entry's level, and only a limited number of loads reach that level.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.kernels.compiling import allocating_helper, allocating_kernel, inlined
from fkss.kernels.graph import entries, may_add
from fkss.methods.leximin.state import SelectionState, random_below, random_neighbour, shift_loads

# Limits for one neighbourhood: the sets examined, the new candidates kept, and the work.
_MAX_TRIED = 400
_MAX_CANDIDATES = 24
_MAX_WORK = 400_000


@allocating_kernel
def search_neighbourhoods(
    state: SelectionState, seeds: Ints, sizes: Ints, rng: np.random.Generator, takes_all: bool, work: Ints
) -> tuple[int, int]:
    """Improve `state` in the leximin order by large neighbourhood search, with one step for each set in `seeds`.

    Step i removes the set `seeds[i]` and some related sets, up to `sizes[i]` in all, and chooses the best replacements
    by branch and bound. With `takes_all`, a step removes every set that the quotas do not force, so a finished step
    proves the selection leximin-optimal. `work[0]` is a budget of operations: it is counted down in place, and the
    search stops at 0.

    Return the number of steps finished, and the index of the last step that gave an improvement, or -1.
    """
    n_sets = len(state.is_selected)
    sets, elements = np.empty(n_sets, dtype=np.int64), np.empty(len(state.loads), dtype=np.int64)
    is_listed, is_seen = np.zeros(n_sets, dtype=np.bool_), np.zeros(len(state.loads), dtype=np.bool_)
    own_work = np.zeros(1, dtype=np.int64)
    last_gain = -1
    for done in range(len(seeds)):
        if work[0] <= 0:
            return done, last_gain
        if takes_all:
            n_out, n_listed = _list_all(state, sets)
            if n_out == 0:
                continue
        elif state.is_selected[seeds[done]]:
            n_out = _list_related(state, seeds[done], sizes[done], rng, sets, is_listed)
            n_listed = _list_candidates(state, n_out, rng, sets, is_listed, work)
        else:
            continue
        n_elements = _list_elements(state, sets[:n_listed], is_listed, elements, is_seen)
        own_work[0] = allowed = work[0] if takes_all else min(work[0], _MAX_WORK + 200 * n_elements)
        # Reversed, so that among equals a new set goes first, and the search drifts across plateaus.
        candidates = sets[:n_listed][::-1].copy()
        removed = sets[:n_out]
        gained, is_finished = _reoptimise(state, removed, candidates, elements[:n_elements], not takes_all, own_work)
        work[0] -= allowed - own_work[0] + 25 * n_elements + 300
        if gained:
            last_gain = done
        if takes_all and not is_finished:
            return done, last_gain
    return len(seeds), last_gain


@inlined
def _list_all(state: SelectionState, sets: Ints) -> tuple[int, int]:
    """Fill the array `sets` with every set that the quotas neither force nor forbid, selected ones first.

    Return how many of the listed sets are selected, and how many are listed in all.
    """
    n_selected = count = 0
    for selected in (True, False):
        for v in range(len(sets)):
            if state.is_free[v] and state.is_selected[v] == selected:
                sets[count] = v
                count += 1
                n_selected += int(selected)
    return n_selected, count


@inlined
def _list_related(
    state: SelectionState, seed: int, size: int, rng: np.random.Generator, sets: Ints, is_listed: Flags
) -> int:
    """Choose up to `size` selected sets to remove together: the set `seed`, and others near it. Return their number.

    They are written to `sets` and marked in `is_listed`. Most are found by a random walk of one or two steps between
    sets that share an element.
    """
    sets[0], is_listed[seed] = seed, True
    count = 1
    for _ in range(30 * (size - 1)):
        if count == size:
            break
        if rng.random() < 0.8:
            v = random_neighbour(state, sets[random_below(rng, count)], rng)
        else:
            v = random_below(rng, len(sets))
        if not state.is_selected[v]:
            v = random_neighbour(state, v, rng)
        if state.is_selected[v] and state.is_free[v] and not is_listed[v]:
            sets[count], is_listed[v] = v, True
            count += 1
    return count


@inlined
def _list_candidates(
    state: SelectionState, n_out: int, rng: np.random.Generator, sets: Ints, is_listed: Flags, work: Ints
) -> int:
    """Append to `sets` some unselected sets that could replace its first `n_out` sets, which are to be removed.

    Half of the sets tried share an element with a removed set. A set qualifies if adding it after the removal raises no
    load above the highest load that the removed sets' elements had before. Return the new length of the list.
    """
    highest = -(2**63)
    for v in sets[:n_out]:
        for entry in entries(state.column_start, v):
            highest = max(highest, state.loads[state.column_elements[entry]])
    for v in sets[:n_out]:
        shift_loads(state, v, -1)
    count, far = n_out, random_below(rng, len(sets))
    for tried in range(min(_MAX_TRIED, 2 * len(sets))):
        if count == n_out + _MAX_CANDIDATES:
            break
        if tried % 2:
            v = (far + tried // 2) % len(sets)
        else:
            v = random_neighbour(state, sets[random_below(rng, n_out)], rng)
        work[0] -= 15
        if state.is_selected[v] or is_listed[v] or not state.is_free[v]:
            continue
        fits = True
        for entry in entries(state.column_start, v):
            work[0] -= 2
            if state.burdens[entry] and state.loads[state.column_elements[entry]] + state.burdens[entry] > highest:
                fits = False
                break
        if fits:
            sets[count], is_listed[v] = v, True
            count += 1
    for v in sets[:n_out]:
        shift_loads(state, v, 1)
    return count


@inlined
def _list_elements(state: SelectionState, sets: Ints, is_listed: Flags, elements: Ints, is_seen: Flags) -> int:
    """Fill `elements` with the distinct elements of `sets`, and return their number.

    `is_seen` is scratch space, and is all False again on return. The flags of `sets` in `is_listed` are reset too.
    """
    count = 0
    for v in sets:
        is_listed[v] = False
        for entry in entries(state.column_start, v):
            u = state.column_elements[entry]
            if not is_seen[u]:
                elements[count], is_seen[u] = u, True
                count += 1
    for i in range(count):
        is_seen[elements[i]] = False
    return count


class _Levels(NamedTuple):
    """A running leximin comparison of the current selection with the best one, by counts of elements at each load.

    A *level* is a load that occurs in the best selection. `negated` lists the levels from the highest down, negated so
    that the array ascends. `tally[2i + 1]` is how many more elements have the i-th level as their load in the current
    selection than in the best one. The even entries of `tally` count the current loads that fall between levels.
    """

    negated: Floats
    tally: Ints


@allocating_helper
def _reoptimise(
    state: SelectionState, removed: Ints, candidates: Ints, elements: Ints, accepts_tie: bool, work: Ints
) -> tuple[bool, bool]:
    """Replace the sets `removed` with equally many of the `candidates`, chosen leximin-optimally by branch and bound.

    `candidates` must include `removed`, and `elements` must list every element of a candidate. With `accepts_tie`, an
    equally good choice may replace the current one. `work[0]` is a budget of operations, and is counted down in place.

    Return whether the selection improved, and whether the search finished within the budget.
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
    """Record the distinct current loads of `elements`, as the reference for leximin comparisons with later selections.

    The result's `tally`, which counts the differences from this reference, starts at zero.
    """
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
    """Return the index of the histogram bin in `levels.tally` that counts this load.

    Each distinct load of the best selection has a bin with an odd index. The even bins cover the gaps around those.
    """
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
    """Add set v to the selection, or remove it if `sign` is -1.

    This updates the loads, the quota counts, and the running comparison with the best selection in `levels`.
    """
    state.is_selected[v] = sign > 0
    state.quotas.counts[state.quotas.group_of[v]] += sign
    for entry in entries(state.column_start, v):
        u = state.column_elements[entry]
        levels.tally[_entry_of(levels, state.loads[u])] -= 1
        state.loads[u] += sign * state.burdens[entry]
        levels.tally[_entry_of(levels, state.loads[u])] += 1


@inlined
def _deciding_entry(levels: _Levels) -> int:
    """Find the highest load at which the current and the best selection have different numbers of elements.

    That load decides the leximin comparison. Return its index in `levels.tally`, or -1 if the two selections tie.
    """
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
    """Fill `row` with the candidates worth branching on, for a partial selection that still lacks `need` sets.

    The *deciding load* is the highest load at which this selection and the best one have different numbers of elements.
    A candidate cannot lead to a leximin improvement if it raises a load above the deciding load, or too many loads to
    it. The other candidates are sorted by how many loads they raise to it (written to `costs`), and then by the highest
    load that they raise (written to `peaks`).

    Return the number of candidates listed, and how many more elements may reach the deciding load.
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
    """Return how many loads adding set v would raise to exactly `level`, and the highest load that would result.

    Only loads that v changes count. The loop stops early at the first load that would rise above `level`.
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
