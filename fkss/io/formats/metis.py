"""METIS graphs. As in DIMACS, the vertices are the sets, and the edges are the elements."""

import numpy as np

from fkss.arrays import first_true, spans
from fkss.io.dataset import Dataset
from fkss.io.formats.dimacs import graph_dataset
from fkss.io.formats.numeric_lines import NumericLines
from fkss.model.limits import check_size

_FMTS = (0, 1, 10, 11, 100, 101, 110, 111)


def read_metis(numbers: NumericLines, complement: bool) -> Dataset:
    """`VERTICES EDGES [fmt [ncon]]`, then a line for each vertex with its neighbours.

    The digits of fmt say whether a line starts with a size, whether it has ncon weights next, and whether each
    neighbour is followed by a weight.
    """
    n, claimed = numbers.count(0, "the number of vertices"), numbers.count(1, "the number of edges")
    fmt = numbers.count(2, "fmt") if numbers.start[1] > 2 else 0
    if not 2 <= numbers.start[1] <= 4 or fmt not in _FMTS:
        raise numbers.error("expected the header 'VERTICES EDGES', then optionally fmt and ncon", 0)
    check_size(numbers.header_place(), sets=n, elements=claimed)
    has_sizes, has_weights, has_edge_weights = map(int, f"{fmt:03}")
    n_weights = has_weights * (max(numbers.count(3, "ncon"), 1) if numbers.start[1] == 4 else 1)
    if n_weights > len(numbers.values):
        raise numbers.error(f"the header gives {n_weights} weights for each vertex, but the file has fewer numbers", 0)
    lead, step = has_sizes + n_weights, 1 + has_edge_weights

    vertex_of_line = _vertices(numbers, n, may_be_blank=lead == 0)
    starts, lengths = numbers.start[1:-1] + lead, np.diff(numbers.start[1:]) - lead
    if (line := first_true((lengths < 0) | (lengths % step != 0))) is not None:
        raise numbers.error(f"the line does not have the numbers that the fmt {fmt:03} asks for", starts[line] - lead)
    lines, positions = spans(starts, lengths)
    tails, positions = vertex_of_line[lines[::step]], positions[::step]
    heads = numbers.ids(positions, n, "a neighbour")
    if (at := first_true((tails == heads) | ~np.isin(heads * n + tails, tails * n + heads))) is not None:
        fault = "itself" if tails[at] == heads[at] else f"{heads[at] + 1}, which does not list it"
        raise numbers.error(f"vertex {tails[at] + 1} lists {fault}", positions[at])
    if len(heads) != 2 * claimed:
        raise numbers.error(f"the header gives {claimed} edges, but the file lists {len(heads) / 2:g}", 0)

    ends = np.column_stack([tails, heads])[tails < heads]
    weights = numbers.weights(starts - n_weights) if n_weights else None
    dataset = graph_dataset(numbers.source, "METIS", ends, n, weights, complement)
    if has_edge_weights:
        dataset = dataset.with_notes("the edge weights go unused, since only sets (here, vertices) have weights")
    if n_weights > 1:
        dataset = dataset.with_notes(f"of each vertex's {n_weights} weights, only the first is used")
    return dataset


def _vertices(numbers: NumericLines, n: int, may_be_blank: bool) -> np.ndarray:
    """The vertex of each line of numbers. A blank line is one with no neighbours, and may be cut off at the end."""
    n_listed = len(numbers) - 1
    if n_listed == n:
        return np.arange(n)
    if may_be_blank and n_listed < n:
        is_vertex = [not line.lstrip().startswith("%") for line in numbers.source.text.split("\n")]
        count_up_to = np.cumsum(is_vertex)[np.array(numbers.line_numbers) - 1]
        vertices = count_up_to[1:] - count_up_to[0] - 1
        if n_listed and vertices[-1] < n:
            return np.asarray(vertices)
    raise numbers.error(f"the header gives {n} vertices, but {n_listed} lines follow", 0)
