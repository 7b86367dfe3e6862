"""An instance as plain arrays, for the compiled kernels."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ids
from fkss.compiling import inlined_view
from fkss.instance import Instance


class Graph(NamedTuple):
    """Both directions of the incidence matrix, with the amounts in units."""

    row_start: Ids
    row_sets: Ids
    column_start: Ids
    column_elements: Ids
    weights: Floats
    base_loads: Floats


def graph_of(instance: Instance) -> Graph:
    """A writable copy, since numba compiles separately for read-only arrays."""
    rows, columns, units = instance.matrix, instance._by_set, instance._units
    return Graph(
        rows.indptr.astype(np.uint32),
        rows.indices.astype(np.uint32),
        columns.indptr.astype(np.uint32),
        columns.indices.astype(np.uint32),
        units.weights.copy(),
        units.base_loads.copy(),
    )


@inlined_view
def sets_of(graph: Graph, element: int) -> Ids:
    return graph.row_sets[graph.row_start[element] : graph.row_start[element + 1]]


@inlined_view
def elements_of(graph: Graph, column: int) -> Ids:
    return graph.column_elements[graph.column_start[column] : graph.column_start[column + 1]]


@inlined_view
def entries(start: Ids, line: int) -> range:
    """The positions of a row's or column's entries. In the hottest loops this beats taking a slice."""
    return range(np.uint64(start[line]), np.uint64(start[np.uint64(line) + np.uint64(1)]))
