"""An instance and its quotas as plain arrays for numba-compiled code, with inlined functions that read them."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import FixedFloats, FixedIds, Floats, Ids, Ints, fixed_floats, fixed_ids
from fkss.kernels.compiling import inlined, inlined_view
from fkss.model.partition import Partition
from fkss.model.scaled import ScaledInstance


class Graph(NamedTuple):
    """The bipartite graph of elements (rows) and sets (columns), stored both by row (CSR) and by column (CSC).

    Burdens and base loads are on the instance's internal scale. `row_burdens` is parallel to `row_sets`, and
    `column_burdens` to `column_elements`. Both burden arrays are empty if every set puts its weight on all its
    elements. So read them through the function `burden`, which handles that case.
    """

    row_start: FixedIds
    row_sets: FixedIds
    column_start: FixedIds
    column_elements: FixedIds
    weights: FixedFloats
    row_burdens: FixedFloats
    column_burdens: FixedFloats
    base_loads: FixedFloats


def graph_of(scaled: ScaledInstance) -> Graph:
    """Build the `Graph` of an instance. Its arrays share the instance's memory."""
    burdens = scaled.burdens
    return Graph(
        row_start=fixed_ids(scaled.matrix.indptr),
        row_sets=fixed_ids(scaled.matrix.indices),
        column_start=fixed_ids(scaled.columns.indptr),
        column_elements=fixed_ids(scaled.columns.indices),
        weights=fixed_floats(burdens.weights),
        row_burdens=fixed_floats(burdens.amounts if burdens.is_per_incidence else np.empty(0)),
        column_burdens=fixed_floats(burdens.by_set if burdens.is_per_incidence else np.empty(0)),
        base_loads=fixed_floats(scaled.base_loads),
    )


@inlined
def burden(burdens: Floats, entry: int, weight: float) -> float:
    """Return the burden at position `entry` of a graph's `row_burdens` or `column_burdens`.

    If that array is empty, each set has one burden for all its elements, and the set's `weight` is returned.
    """
    return burdens[entry] if len(burdens) else weight


@inlined_view
def sets_of(graph: Graph, element: int) -> Ids:
    """Return the sets that contain the element."""
    return graph.row_sets[graph.row_start[element] : graph.row_start[element + 1]]


@inlined_view
def elements_of(graph: Graph, column: int) -> Ids:
    """Return the elements of the set with index `column`."""
    return graph.column_elements[graph.column_start[column] : graph.column_start[column + 1]]


@inlined_view
def entries(start: Ids, line: int) -> range:
    """Return the positions of the entries of one row of a CSR matrix, or of one column of a CSC matrix.

    `start` is the matrix's `indptr`, and `line` is the index of the row or column. In the hottest loops, iterating over
    this range is faster than taking a slice.
    """
    return range(np.uint64(start[line]), np.uint64(start[np.uint64(line) + np.uint64(1)]))


class Quotas(NamedTuple):
    """The quotas of a `Partition`, with the number of sets that a search has selected in each group.

    Group g must end up with between `least[g]` and `most[g]` sets, and has `counts[g]` now.
    """

    group_of: Ints
    least: Ints
    most: Ints
    counts: Ints


def quotas_of(partition: Partition, selected: Ints) -> Quotas:
    """Build the `Quotas` for a search that starts from the sets `selected`. The arrays are writable copies."""
    return Quotas(partition.group_of.copy(), partition.least.copy(), partition.most.copy(), partition.counts(selected))


@inlined
def is_short(quotas: Quotas, group: int) -> bool:
    """Return whether the group has fewer selected sets than its lower quota."""
    return quotas.counts[group] < quotas.least[group]


@inlined
def is_full(quotas: Quotas, group: int) -> bool:
    """Return whether the group has reached its upper quota."""
    return quotas.counts[group] >= quotas.most[group]


@inlined
def may_add(quotas: Quotas, v: int, n_unreserved: int) -> bool:
    """Return whether a partial selection can still be completed within the quotas after set v is added.

    `n_unreserved` is the number of sets still to select, minus the number that the lower quotas still require.
    """
    group = quotas.group_of[v]
    return not is_full(quotas, group) if n_unreserved > 0 else is_short(quotas, group)


@inlined
def may_swap(quotas: Quotas, dropped: int, added: int) -> bool:
    """Return whether a selection that meets the quotas still meets them after one set is swapped for another."""
    old, new = quotas.group_of[dropped], quotas.group_of[added]
    return old == new or (quotas.counts[old] > quotas.least[old] and not is_full(quotas, new))
