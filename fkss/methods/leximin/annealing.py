"""Simulated annealing on a smooth approximation of the leximin order: a sum of exponentials of the loads.

Unlike the large neighbourhood search, it may pass through selections with a worse value.
"""

import math

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.kernels.compiling import allocating_kernel, inlined, signed
from fkss.kernels.graph import entries, may_swap
from fkss.methods.leximin.state import SelectionState, random_below, random_neighbour, shift_loads

# A load that is d typical burdens above the highest load costs _BASE_ABOVE^d. One that is d below costs _BASE_BELOW^-d.
_BASE_ABOVE, _BASE_BELOW = 6.0, 20.0
_FIRST_TEMPERATURE, _COOLING = 0.6, 0.3
_STEPS_PER_BURDEN, _BURDENS_EACH_WAY = 64, 5


def annealed(state: SelectionState, rng: np.random.Generator, work: int) -> Flags:
    """Run simulated annealing on a copy of `state` for about `work` operations. Return the best selection, as a mask.

    Annealing minimises a sum of exponentials of the loads. A selection counts as best only if it raises no load above a
    ceiling, which is the highest load that dropping a set could reduce at the start.
    """
    is_movable = np.repeat(state.is_free & state.is_selected, np.diff(state.column_start)) & (state.burdens > 0)
    if not is_movable.any():
        return state.is_selected
    top = int(state.loads[state.column_elements[is_movable]].max())
    exponents = np.linspace(-_BURDENS_EACH_WAY, _BURDENS_EACH_WAY, 2 * _BURDENS_EACH_WAY * _STEPS_PER_BURDEN + 1)
    costs = np.where(exponents > 0, _BASE_ABOVE, _BASE_BELOW) ** exponents
    steps_per_unit = _STEPS_PER_BURDEN / float(np.median(state.burdens[is_movable]))
    quotas = state.quotas._replace(counts=state.quotas.counts.copy())
    own = state._replace(is_selected=state.is_selected.copy(), loads=state.loads.copy(), quotas=quotas)
    return _anneal(own, costs, top, steps_per_unit, rng, work)


@allocating_kernel
def _anneal(
    state: SelectionState, costs: Floats, top: int, steps_per_unit: float, rng: np.random.Generator, work: int
) -> Flags:
    """Anneal `state` in place by random swaps, and return the cheapest selection that raised no load above `top`.

    A selection's cost is the sum of its loads' costs. These are looked up in the table `costs`, whose middle entry is
    for a load of `top`, and in which a load that is higher by 1 lies `steps_per_unit` entries further on. The run takes
    about `work` operations. In the loop, `change` is the cost relative to the start, and `n_above` counts the loads
    raised above `top`.
    """
    quotas = state.quotas
    selected = np.flatnonzero(state.is_free & state.is_selected)
    limits = np.maximum(state.loads, top)
    best = state.is_selected.copy()
    change = least_change = 0.0
    n_above = spent = 0
    while spent < work:
        temperature = _FIRST_TEMPERATURE * _COOLING ** (spent / work)
        for _ in range(200):
            place = random_below(rng, len(selected))
            v = selected[place]
            w = random_neighbour(state, v, rng) if rng.random() < 0.5 else random_below(rng, len(best))
            spent += 10
            if state.is_selected[w] or not state.is_free[w] or not may_swap(quotas, v, w):
                continue
            spent += 3 * (len(entries(state.column_start, v)) + len(entries(state.column_start, w)))
            out_cost, out_above = _shift(state, v, -1, costs, top, steps_per_unit, limits)
            in_cost, in_above = _shift(state, w, 1, costs, top, steps_per_unit, limits)
            if out_cost + in_cost > 0 and rng.random() > math.exp(-(out_cost + in_cost) / temperature):
                shift_loads(state, w, -1)
                shift_loads(state, v, 1)
                continue
            selected[place], state.is_selected[v], state.is_selected[w] = w, False, True
            quotas.counts[quotas.group_of[v]] -= 1
            quotas.counts[quotas.group_of[w]] += 1
            change += out_cost + in_cost
            n_above += out_above + in_above
            if n_above == 0 and change < least_change - 1e-9:
                best[:] = state.is_selected
                least_change = change
    return best


@inlined
def _shift(
    state: SelectionState, v: int, sign: int, costs: Floats, top: int, steps_per_unit: float, limits: Ints
) -> tuple[float, int]:
    """Add set v's burdens to the loads, or subtract them if `sign` is -1.

    Return the change in the annealing's cost, and the change in the number of loads above their `limits`. Each load's
    cost is looked up in the table `costs`, which is centred on the load `top` and has `steps_per_unit` entries per load
    difference of 1.
    """
    change, n_above = 0.0, 0
    for entry in entries(state.column_start, v):
        u = state.column_elements[entry]
        before = state.loads[u]
        after = state.loads[u] = before + sign * state.burdens[entry]
        change += _cost(costs, (after - top) * steps_per_unit) - _cost(costs, (before - top) * steps_per_unit)
        n_above += int(after > limits[u]) - int(before > limits[u])
    return change, n_above


@inlined
def _cost(costs: Floats, steps: float) -> float:
    return costs[signed(min(max(steps + len(costs) / 2, 0.0), len(costs) - 1.0))]
