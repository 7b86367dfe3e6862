"""A selection and its loads in 64-bit integers, for the kernels that make it fairer."""

import math
from typing import NamedTuple

import numpy as np

from fkss.arrays import FixedIds, Flags, Floats, Ints, fixed_ids
from fkss.kernels.compiling import inlined, signed
from fkss.kernels.graph import Quotas, entries, quotas_of
from fkss.model.scaled import ScaledInstance

_BITS = 62


class Plan(NamedTuple):
    """The sets that are *packed*: the selected ones, or under maximin the others.

    Under maximin a load is negated, so that leaving a set out raises it. `loads` and `counts` always go with
    `is_packed`. Loads are compared as the floats nearest to them, as exact ones are.
    """

    row_start: FixedIds
    row_sets: FixedIds
    column_start: FixedIds
    column_elements: FixedIds
    burdens: Ints
    """Beside `column_elements`."""
    quotas: Quotas
    is_open: Flags
    """The sets whose group's quota leaves a choice."""
    is_packed: Flags
    loads: Ints


def plan_of(scaled: ScaledInstance, selected: Ints, maximin: bool, too_heavy: float) -> tuple[Plan, bool]:
    """With whether its integers rank selections just as the instance does, where no load is `too_heavy`."""
    columns = scaled.columns
    amounts, is_exact = _whole(scaled, too_heavy)
    of_sets, base_loads = np.split(amounts, [len(scaled.burdens.amounts)])
    burdens = of_sets if scaled.burdens.is_graded else np.repeat(of_sets, scaled.set_sizes)

    def loads_of(sets: Flags) -> Ints:
        loads = base_loads.copy()
        is_borne = np.repeat(sets, scaled.set_sizes)
        np.add.at(loads, columns.indices[is_borne], burdens[is_borne])
        return loads

    is_selected = np.zeros(scaled.n_sets, dtype=bool)
    is_selected[selected] = True
    partition = scaled.partition.complement() if maximin else scaled.partition
    is_packed = ~is_selected if maximin else is_selected
    sizes = np.bincount(partition.group_of, minlength=partition.n_groups)
    plan = Plan(
        row_start=fixed_ids(scaled.matrix.indptr),
        row_sets=fixed_ids(scaled.matrix.indices),
        column_start=fixed_ids(columns.indptr),
        column_elements=fixed_ids(columns.indices),
        burdens=burdens,
        quotas=quotas_of(partition, np.flatnonzero(is_packed)),
        is_open=((partition.least < sizes) & (partition.most > 0))[partition.group_of],
        is_packed=is_packed,
        loads=-loads_of(is_selected) if maximin else loads_of(is_selected),
    )
    return plan, is_exact


def _whole(scaled: ScaledInstance, too_heavy: float) -> tuple[Ints, bool]:
    """The burdens set by set, and then the base loads."""
    amounts: Floats = np.concatenate([scaled.burdens.by_set, scaled.base_loads])
    if scaled.unit.integral:
        return amounts.astype(np.int64), True
    heaviest = min(float(scaled.full_loads.max(initial=0.0)), too_heavy * scaled.most_terms)
    amounts = np.minimum(amounts, too_heavy)
    multiples = np.ldexp(amounts, _BITS - math.frexp(heaviest)[1])
    # The bounds count on every burden to show in the float nearest to a load.
    is_exact = bool(np.all((amounts == 0) | ((np.floor(multiples) == multiples) & (multiples > 2.0 ** (_BITS - 50)))))
    return np.maximum(np.rint(multiples), amounts > 0).astype(np.int64), is_exact


@inlined
def below(rng: np.random.Generator, count: int) -> int:
    """A random index."""
    return int(rng.random() * count)


@inlined
def neighbour(plan: Plan, v: int, rng: np.random.Generator) -> int:
    """A set that shares an element with v, or any set if v is empty."""
    size = len(entries(plan.column_start, v))
    if size == 0:
        return below(rng, len(plan.is_packed))
    u = plan.column_elements[signed(plan.column_start[v]) + below(rng, size)]
    return signed(plan.row_sets[signed(plan.row_start[u]) + below(rng, len(entries(plan.row_start, u)))])


@inlined
def shift_loads(plan: Plan, v: int, sign: int) -> None:
    """Adds the set's burdens to the loads, or with the sign -1 takes them off."""
    for entry in entries(plan.column_start, v):
        plan.loads[plan.column_elements[entry]] += sign * plan.burdens[entry]
