"""PACE and hMETIS hypergraphs, and Steiner triples. The vertices are the sets, and the hyperedges the elements."""

import re
from dataclasses import replace

import numpy as np

from fkss.arrays import spans
from fkss.io.dataset import Dataset
from fkss.io.formats.numeric_lines import NumericLines, content_lines
from fkss.io.source import Source
from fkss.model.limits import check_size


def read_pace(source: Source) -> Dataset:
    """`p hs VERTICES EDGES`, then one hyperedge a line."""
    lines = content_lines(source, ("c", "C"))
    number, first = lines[0] if lines else (1, "")
    header = re.fullmatch(r"p\s+hs(\s+\S+\s+\S+)", first, re.IGNORECASE)
    if not header:
        raise source.error(f"expected the header 'p hs VERTICES EDGES', got {first[:60]!r}", number)
    numbers = NumericLines(source, [(number, header[1]), *lines[1:]])
    n_vertices = numbers.count(0, "the number of vertices")
    n_edges = numbers.count(1, "the number of hyperedges")
    return _hyperedges(numbers, n_edges, n_vertices, "PACE hitting set")


def read_hmetis(numbers: NumericLines, transpose: bool) -> Dataset:
    """`EDGES VERTICES [fmt]`, then one hyperedge a line, then any vertex weights, one a line.

    Transposed, the hyperedges are the sets, and bring their own weights.
    """
    n_edges = numbers.count(0, "the number of hyperedges")
    n_vertices = numbers.count(1, "the number of vertices")
    fmt = numbers.count(2, "fmt") if numbers.start[1] == 3 else 0
    if numbers.start[1] not in (2, 3) or fmt not in (0, 1, 10, 11):
        raise numbers.error("expected the header 'EDGES VERTICES', then optionally 1, 10 or 11", 0)
    has_edge_weights = fmt in (1, 11)
    n_weight_lines = n_vertices if fmt in (10, 11) else 0
    dataset = _hyperedges(numbers, n_edges, n_vertices, "hMETIS", has_edge_weights, n_weight_lines)
    if n_weight_lines:
        numbers.check_width(1, "a vertex weight must be one number on its line", slice(1 + n_edges, None))
        dataset = replace(dataset, weights=numbers.weights(numbers.start[1 + n_edges : -1]))
    edge_weights = numbers.weights(numbers.start[1 : 1 + n_edges]) if has_edge_weights else None
    if transpose:
        return replace(dataset.transposed(), weights=edge_weights)
    if has_edge_weights:
        return dataset.with_notes("the hyperedge weights go unused, since only sets (here, vertices) have weights")
    return dataset


def read_steiner(numbers: NumericLines) -> Dataset:
    """`COLUMNS ROWS`, then each row's three columns on a line."""
    n_vertices = numbers.count(0, "the number of columns")
    n_edges = numbers.count(1, "the number of rows")
    numbers.check_width(2, "the header must have 2 numbers", slice(1))
    numbers.check_width(3, "a triple must have 3 numbers", slice(1, None))
    return _hyperedges(numbers, n_edges, n_vertices, "Steiner triples")


def _hyperedges(
    numbers: NumericLines,
    n_edges: int,
    n_vertices: int,
    name: str,
    has_edge_weights: bool = False,
    n_weight_lines: int = 0,
) -> Dataset:
    check_size(numbers.header_place(), elements=n_edges, sets=n_vertices)
    if len(numbers) - 1 != n_edges + n_weight_lines:
        claimed = f"{n_edges} hyperedges" + (f" and {n_weight_lines} vertex weights" if n_weight_lines else "")
        raise numbers.error(f"the header gives {claimed}, but {len(numbers) - 1} lines follow", 0)
    starts = numbers.start[1 : 2 + n_edges]
    lead = 1 if has_edge_weights else 0
    edges, positions = spans(starts[:-1] + lead, np.diff(starts) - lead)
    vertices = numbers.ids(positions, n_vertices, "a vertex id")
    return Dataset.numbered(
        edges, vertices, (n_edges, n_vertices), f"{name}: vertices are sets, and hyperedges are agents"
    )
