"""Chooses which sets to take out of a state, and which to offer in their place."""

import numpy as np

from fkss.arrays import Flags, Ints
from fkss.kernels.compiling import allocating_kernel, inlined
from fkss.kernels.graph import entries
from fkss.methods.leximin.neighbourhood_search import reoptimise
from fkss.methods.leximin.state import SelectionState, random_below, random_neighbour, shift_loads

# For one neighbourhood: the sets that are looked at, those of them that are candidates, and the most work.
_MAX_TRIED = 400
_MAX_CANDIDATES = 24
_MAX_WORK = 400_000


@allocating_kernel
def search_neighbourhoods(
    state: SelectionState, seeds: Ints, sizes: Ints, rng: np.random.Generator, takes_all: bool, work: Ints
) -> tuple[int, int]:
    """Repacks each seed with some related sets, `sizes` in all.

    Returns how many seeds it finished, and the last that gained.

    With `takes_all`, the one neighbourhood is the whole state, and to finish it is a proof.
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
        gained, is_finished = reoptimise(
            state, sets[:n_out], candidates, elements[:n_elements], not takes_all, own_work
        )
        work[0] -= allowed - own_work[0] + 25 * n_elements + 300
        if gained:
            last_gain = done
        if takes_all and not is_finished:
            return done, last_gain
    return len(seeds), last_gain


@inlined
def _list_all(state: SelectionState, sets: Ints) -> tuple[int, int]:
    """The open sets, the selected ones first. Returns the number of those, and of all."""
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
    """Packed sets, most of them within two steps of each other."""
    sets[0], is_listed[seed] = seed, True
    count = 1
    for _ in range(30 * (size - 1)):
        if count == size:
            break
        v = (
            random_neighbour(state, sets[random_below(rng, count)], rng)
            if rng.random() < 0.8
            else random_below(rng, len(sets))
        )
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
    """Unpacked sets, near and far, that would raise no load above the highest that could fall.

    Returns the new count.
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
        v = (
            (far + tried // 2) % len(sets)
            if tried % 2
            else random_neighbour(state, sets[random_below(rng, n_out)], rng)
        )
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
    """Those of these sets, each once. It leaves both arrays of flags clear."""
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
