"""Large neighbourhood search in the leximin order: choose the sets to remove, and the candidates to replace them."""

import numpy as np

from fkss.arrays import Flags, Ints
from fkss.kernels.compiling import allocating_kernel, inlined
from fkss.kernels.graph import entries
from fkss.methods.leximin.neighbourhood_search import reoptimise
from fkss.methods.leximin.state import SelectionState, random_below, random_neighbour, shift_loads

# Limits for one neighbourhood: the sets examined, the new candidates kept, and the work.
_MAX_TRIED = 400
_MAX_CANDIDATES = 24
_MAX_WORK = 400_000


@allocating_kernel
def search_neighbourhoods(
    state: SelectionState, seeds: Ints, sizes: Ints, rng: np.random.Generator, takes_all: bool, work: Ints
) -> tuple[int, int]:
    """Run large neighbourhood search on `state`, with one neighbourhood for each set in `seeds`.

    Neighbourhood i removes `seeds[i]` and related sets, up to `sizes[i]` in all, and refills their places by branch and
    bound. With `takes_all` it removes every free set instead, so finishing it proves the selection leximin-optimal. The
    work done is subtracted from `work[0]`, and the search stops when that falls to 0.

    Return the number of seeds finished, and the index of the last seed that gave an improvement, or -1.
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
        gained, is_finished = reoptimise(state, removed, candidates, elements[:n_elements], not takes_all, own_work)
        work[0] -= allowed - own_work[0] + 25 * n_elements + 300
        if gained:
            last_gain = done
        if takes_all and not is_finished:
            return done, last_gain
    return len(seeds), last_gain


@inlined
def _list_all(state: SelectionState, sets: Ints) -> tuple[int, int]:
    """Fill `sets` with all sets that the quotas leave free, selected ones first.

    Return the number of selected sets listed, and the number of all sets listed.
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
    """Fill `sets` with `seed` and other selected sets, up to `size` in all, and return their number.

    Most are found by a random walk of one or two steps between sets that share an element. `is_listed` marks them.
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
    """Append to `sets` some unselected sets that could replace its first `n_out`, and return the new length.

    Half of the sets tried share an element with a removed set. A set qualifies if, after the removal, it raises no load
    above the highest load that the removed sets' elements had before.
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

    `is_seen` is scratch space. Both it and the sets' marks in `is_listed` are left cleared.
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
