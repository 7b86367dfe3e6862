"""Simulated annealing on a smooth stand-in for the leximin order.

It may pass the value on its way, as no repacking can.
"""

import math

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.kernels.compiling import allocating_kernel, inlined, signed
from fkss.kernels.graph import entries, may_swap
from fkss.methods.leximin.plan import Plan, below, neighbour, shift_loads

# A load on the top level costs 1, and each typical burden more or less multiplies or divides that by these.
_DEARER, _CHEAPER = 6.0, 20.0
_HOTTEST, _COOLING = 0.6, 0.3
_STEPS_PER_BURDEN, _BURDENS_EACH_WAY = 64, 5


def annealed(plan: Plan, rng: np.random.Generator, work: int) -> Flags:
    """The packed sets of the cheapest plan that it met with no load raised above the top level.

    `plan` stays as it is.
    """
    on_open = np.repeat(plan.is_open & plan.is_packed, np.diff(plan.column_start)) & (plan.burdens > 0)
    if not on_open.any():
        return plan.is_packed
    top = int(plan.loads[plan.column_elements[on_open]].max())
    exponents = np.linspace(-_BURDENS_EACH_WAY, _BURDENS_EACH_WAY, 2 * _BURDENS_EACH_WAY * _STEPS_PER_BURDEN + 1)
    costs = np.where(exponents > 0, _DEARER, _CHEAPER) ** exponents
    steps_per_unit = _STEPS_PER_BURDEN / float(np.median(plan.burdens[on_open]))
    quotas = plan.quotas._replace(counts=plan.quotas.counts.copy())
    own = plan._replace(is_packed=plan.is_packed.copy(), loads=plan.loads.copy(), quotas=quotas)
    return _anneal(own, costs, top, steps_per_unit, rng, work)


@allocating_kernel
def _anneal(plan: Plan, costs: Floats, top: int, steps_per_unit: float, rng: np.random.Generator, work: int) -> Flags:
    """`change` is the cost over the first plan's, and `n_above` counts the loads that were raised above the top."""
    quotas = plan.quotas
    packed = np.flatnonzero(plan.is_open & plan.is_packed)
    limits = np.maximum(plan.loads, top)
    best = plan.is_packed.copy()
    change = least_change = 0.0
    n_above = spent = 0
    while spent < work:
        temperature = _HOTTEST * _COOLING ** (spent / work)
        for _ in range(200):
            place = below(rng, len(packed))
            v = packed[place]
            w = neighbour(plan, v, rng) if rng.random() < 0.5 else below(rng, len(best))
            spent += 10
            if plan.is_packed[w] or not plan.is_open[w] or not may_swap(quotas, v, w):
                continue
            spent += 3 * (len(entries(plan.column_start, v)) + len(entries(plan.column_start, w)))
            out_cost, out_above = _shift(plan, v, -1, costs, top, steps_per_unit, limits)
            in_cost, in_above = _shift(plan, w, 1, costs, top, steps_per_unit, limits)
            if out_cost + in_cost > 0 and rng.random() > math.exp(-(out_cost + in_cost) / temperature):
                shift_loads(plan, w, -1)
                shift_loads(plan, v, 1)
                continue
            packed[place], plan.is_packed[v], plan.is_packed[w] = w, False, True
            quotas.counts[quotas.group_of[v]] -= 1
            quotas.counts[quotas.group_of[w]] += 1
            change += out_cost + in_cost
            n_above += out_above + in_above
            if n_above == 0 and change < least_change - 1e-9:
                best[:] = plan.is_packed
                least_change = change
    return best


@inlined
def _shift(
    plan: Plan, v: int, sign: int, costs: Floats, top: int, steps_per_unit: float, limits: Ints
) -> tuple[float, int]:
    """Adds the set's burdens, or takes them off. Returns the change in cost, and in the loads above their limits."""
    change, n_above = 0.0, 0
    for entry in entries(plan.column_start, v):
        u = plan.column_elements[entry]
        before = plan.loads[u]
        after = plan.loads[u] = before + sign * plan.burdens[entry]
        change += _cost(costs, (after - top) * steps_per_unit) - _cost(costs, (before - top) * steps_per_unit)
        n_above += int(after > limits[u]) - int(before > limits[u])
    return change, n_above


@inlined
def _cost(costs: Floats, steps: float) -> float:
    return costs[signed(min(max(steps + len(costs) / 2, 0.0), len(costs) - 1.0))]
