"""The state of the leximin searches: a selection and its loads, in 64-bit integers for the compiled loops."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import FixedIds, Flags, Ints, fixed_ids
from fkss.kernels.compiling import inlined, signed
from fkss.kernels.graph import Quotas, entries, quotas_of
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import in_62_bits


class SelectionState(NamedTuple):
    """An instance in 64-bit integers, with a selection and its loads, which the leximin searches change in place.

    The searches always minimise the largest load, so maximin is stored as the mirror problem of choosing the sets to
    leave out. `is_selected` and `quotas` then refer to the left-out sets, and `loads` are negated, so that leaving a
    set out raises them. `loads` and `quotas.counts` always match `is_selected`. Loads are rounded to floats before they
    are compared, as in the rest of fkss.
    """

    row_start: FixedIds
    row_sets: FixedIds
    column_start: FixedIds
    column_elements: FixedIds
    burdens: Ints
    """The burden at each entry of `column_elements`."""
    quotas: Quotas
    is_free: Flags
    """For each set, whether its group's quota leaves a choice between selecting it and not."""
    is_selected: Flags
    loads: Ints


def state_of(scaled: ScaledInstance, selected: Ints, maximin: bool, too_heavy: float) -> tuple[SelectionState, bool]:
    """Convert an instance and its `selected` sets to 64-bit integers for the leximin searches.

    Return the `SelectionState`, and whether the conversion is exact. It is exact if the integers rank any two
    selections as the original numbers do, provided that all their loads are below `too_heavy`.
    """
    columns = scaled.columns
    amounts, is_exact = in_62_bits(scaled, too_heavy)
    of_sets, base_loads = np.split(amounts, [len(scaled.burdens.amounts)])
    burdens = of_sets if scaled.burdens.is_per_incidence else np.repeat(of_sets, scaled.set_sizes)

    is_given = np.zeros(scaled.n_sets, dtype=bool)
    is_given[selected] = True
    loads = base_loads.copy()
    is_borne = np.repeat(is_given, scaled.set_sizes)
    np.add.at(loads, columns.indices[is_borne], burdens[is_borne])

    partition = scaled.partition.complement() if maximin else scaled.partition
    is_selected = ~is_given if maximin else is_given
    sizes = np.bincount(partition.group_of, minlength=partition.n_groups)
    state = SelectionState(
        row_start=fixed_ids(scaled.matrix.indptr),
        row_sets=fixed_ids(scaled.matrix.indices),
        column_start=fixed_ids(columns.indptr),
        column_elements=fixed_ids(columns.indices),
        burdens=burdens,
        quotas=quotas_of(partition, np.flatnonzero(is_selected)),
        is_free=((partition.least < sizes) & (partition.most > 0))[partition.group_of],
        is_selected=is_selected,
        loads=-loads if maximin else loads,
    )
    return state, is_exact


@inlined
def random_below(rng: np.random.Generator, count: int) -> int:
    """Return a random integer in [0, count)."""
    return int(rng.random() * count)


@inlined
def random_neighbour(state: SelectionState, v: int, rng: np.random.Generator) -> int:
    """Return a random set that shares an element with set v, possibly v itself. If v is empty, return any set."""
    size = len(entries(state.column_start, v))
    if size == 0:
        return random_below(rng, len(state.is_selected))
    u = state.column_elements[signed(state.column_start[v]) + random_below(rng, size)]
    return signed(state.row_sets[signed(state.row_start[u]) + random_below(rng, len(entries(state.row_start, u)))])


@inlined
def shift_loads(state: SelectionState, v: int, sign: int) -> None:
    """Add set v's burdens to the loads, or subtract them if `sign` is -1."""
    for entry in entries(state.column_start, v):
        state.loads[state.column_elements[entry]] += sign * state.burdens[entry]
