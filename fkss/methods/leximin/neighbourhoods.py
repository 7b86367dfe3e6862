"""Chooses which sets to take out of a plan, and which to offer in their place."""

import numpy as np

from fkss.arrays import Flags, Ints
from fkss.kernels.compiling import allocating_kernel, inlined
from fkss.kernels.graph import entries
from fkss.methods.leximin.neighbourhood_search import repack
from fkss.methods.leximin.plan import Plan, below, neighbour, shift_loads

# For one neighbourhood: the sets that are looked at, those of them that are offered, and the most work.
_MAX_TRIED = 400
_MAX_OFFERED = 24
_MAX_WORK = 400_000


@allocating_kernel
def repack_around(
    plan: Plan, seeds: Ints, sizes: Ints, rng: np.random.Generator, takes_all: bool, work: Ints
) -> tuple[int, int]:
    """Repacks each seed with some related sets, `sizes` in all.

    Returns how many seeds it finished, and the last that gained.

    With `takes_all`, the one neighbourhood is the whole plan, and to finish it is a proof.
    """
    n_sets = len(plan.is_packed)
    sets, elements = np.empty(n_sets, dtype=np.int64), np.empty(len(plan.loads), dtype=np.int64)
    is_listed, is_seen = np.zeros(n_sets, dtype=np.bool_), np.zeros(len(plan.loads), dtype=np.bool_)
    own_work = np.zeros(1, dtype=np.int64)
    last_gain = -1
    for done in range(len(seeds)):
        if work[0] <= 0:
            return done, last_gain
        if takes_all:
            n_out, n_listed = _list_all(plan, sets)
            if n_out == 0:
                continue
        elif plan.is_packed[seeds[done]]:
            n_out = _list_related(plan, seeds[done], sizes[done], rng, sets, is_listed)
            n_listed = _list_offers(plan, n_out, rng, sets, is_listed, work)
        else:
            continue
        n_elements = _list_elements(plan, sets[:n_listed], is_listed, elements, is_seen)
        own_work[0] = allowed = work[0] if takes_all else min(work[0], _MAX_WORK + 200 * n_elements)
        # Reversed, so that among equals a new set goes first, and the search drifts across plateaus.
        offered = sets[:n_listed][::-1].copy()
        gained, is_finished = repack(plan, sets[:n_out], offered, elements[:n_elements], not takes_all, own_work)
        work[0] -= allowed - own_work[0] + 25 * n_elements + 300
        if gained:
            last_gain = done
        if takes_all and not is_finished:
            return done, last_gain
    return len(seeds), last_gain


@inlined
def _list_all(plan: Plan, sets: Ints) -> tuple[int, int]:
    """The open sets, the packed ones first. Returns the number of those, and of all."""
    n_packed = count = 0
    for packed in (True, False):
        for v in range(len(sets)):
            if plan.is_open[v] and plan.is_packed[v] == packed:
                sets[count] = v
                count += 1
                n_packed += int(packed)
    return n_packed, count


@inlined
def _list_related(plan: Plan, seed: int, size: int, rng: np.random.Generator, sets: Ints, is_listed: Flags) -> int:
    """Packed sets, most of them within two steps of each other."""
    sets[0], is_listed[seed] = seed, True
    count = 1
    for _ in range(30 * (size - 1)):
        if count == size:
            break
        v = neighbour(plan, sets[below(rng, count)], rng) if rng.random() < 0.8 else below(rng, len(sets))
        if not plan.is_packed[v]:
            v = neighbour(plan, v, rng)
        if plan.is_packed[v] and plan.is_open[v] and not is_listed[v]:
            sets[count], is_listed[v] = v, True
            count += 1
    return count


@inlined
def _list_offers(plan: Plan, n_out: int, rng: np.random.Generator, sets: Ints, is_listed: Flags, work: Ints) -> int:
    """Unpacked sets, near and far, that would raise no load above the highest that could fall.

    Returns the new count.
    """
    highest = -(2**63)
    for v in sets[:n_out]:
        for entry in entries(plan.column_start, v):
            highest = max(highest, plan.loads[plan.column_elements[entry]])
    for v in sets[:n_out]:
        shift_loads(plan, v, -1)
    count, far = n_out, below(rng, len(sets))
    for tried in range(min(_MAX_TRIED, 2 * len(sets))):
        if count == n_out + _MAX_OFFERED:
            break
        v = (far + tried // 2) % len(sets) if tried % 2 else neighbour(plan, sets[below(rng, n_out)], rng)
        work[0] -= 15
        if plan.is_packed[v] or is_listed[v] or not plan.is_open[v]:
            continue
        fits = True
        for entry in entries(plan.column_start, v):
            work[0] -= 2
            if plan.burdens[entry] and plan.loads[plan.column_elements[entry]] + plan.burdens[entry] > highest:
                fits = False
                break
        if fits:
            sets[count], is_listed[v] = v, True
            count += 1
    for v in sets[:n_out]:
        shift_loads(plan, v, 1)
    return count


@inlined
def _list_elements(plan: Plan, sets: Ints, is_listed: Flags, elements: Ints, is_seen: Flags) -> int:
    """Those of these sets, each once. It leaves both arrays of flags clear."""
    count = 0
    for v in sets:
        is_listed[v] = False
        for entry in entries(plan.column_start, v):
            u = plan.column_elements[entry]
            if not is_seen[u]:
                elements[count], is_seen[u] = u, True
                count += 1
    for i in range(count):
        is_seen[elements[i]] = False
    return count
