"""Readers for set-cover and hitting-set benchmarks: OR-Library's scp and rail, PACE, hMETIS and Steiner triples.

In OR-Library's formats the columns are the sets, weighted by their costs, and the rows are the elements. In the others
the vertices are the sets, and the hyperedges are the elements.
"""

from dataclasses import replace

import numpy as np

from fkss.arrays import Ints, spans
from fkss.io.dataset import Dataset
from fkss.io.formats.numeric_lines import NumericLines, dimacs_lines
from fkss.io.source import Source
from fkss.model.limits import check_size

_OR_LIBRARY = "columns are sets, weighted by cost, and rows are agents"


def read_scp(numbers: NumericLines) -> Dataset:
    """Read OR-Library's scp format: `ROWS COLS`, every column's cost, then for each row a count and its columns."""
    n_rows, n_columns = _shape(numbers)
    starts, lengths = _lists(numbers, 2 + n_columns, n_rows, "row", lead=0)
    rows, positions = spans(starts, lengths)
    columns = numbers.ids(positions, n_columns, "a column id")
    costs = numbers.weights(np.arange(2, 2 + n_columns))
    return Dataset.numbered(rows, columns, (n_rows, n_columns), f"OR-Library scp: {_OR_LIBRARY}", costs)


def read_rail(numbers: NumericLines) -> Dataset:
    """Read OR-Library's rail format: `ROWS COLS`, then for each column its cost, a count and its rows."""
    n_rows, n_columns = _shape(numbers)
    starts, lengths = _lists(numbers, 2, n_columns, "column", lead=1)
    columns, positions = spans(starts, lengths)
    rows = numbers.ids(positions, n_rows, "a row id")
    costs = numbers.weights(starts - 2)
    return Dataset.numbered(rows, columns, (n_rows, n_columns), f"OR-Library rail: {_OR_LIBRARY}", costs)


def _shape(numbers: NumericLines) -> tuple[int, int]:
    n_rows = numbers.count(0, "the number of rows")
    n_columns = numbers.count(1, "the number of columns")
    check_size(numbers.header_place(), elements=n_rows, sets=n_columns)
    return n_rows, n_columns


def _lists(numbers: NumericLines, position: int, n_lists: int, what: str, lead: int) -> tuple[Ints, Ints]:
    """Locate `n_lists` consecutive length-prefixed lists among a file's numbers, and return their starts and lengths.

    Reading begins at the index `position`. Each list is written as `lead` extra numbers (such as a cost), its length,
    and then its items. Raise InputError unless the file ends exactly with the last list. `what` is "row" or "column",
    for messages.
    """
    starts, lengths = [], []
    for index in range(1, n_lists + 1):
        length = numbers.count(position + lead, f"the count of {what} {index} of {n_lists}")
        starts.append(position + lead + 1)
        lengths.append(length)
        position += lead + 1 + length
    if position > len(numbers.values):
        raise numbers.error(f"the file is truncated: it ends inside {what} {n_lists}", len(numbers.values))
    if position < len(numbers.values):
        raise numbers.error(f"the header gives {n_lists} {what}s, but more numbers follow them", position)
    return np.array(starts, dtype=np.int64), np.array(lengths, dtype=np.int64)


def read_pace(source: Source) -> Dataset:
    """Read a PACE hitting-set file: `p hs VERTICES EDGES`, then one hyperedge on each line."""
    numbers = NumericLines(source, dimacs_lines(source, r"p\s+hs", "p hs VERTICES EDGES"))
    n_vertices = numbers.count(0, "the number of vertices")
    n_edges = numbers.count(1, "the number of hyperedges")
    return _hyperedges(numbers, n_edges, n_vertices, "PACE hitting set")


def read_hmetis(numbers: NumericLines, transpose: bool) -> Dataset:
    """Read an hMETIS file: `EDGES VERTICES [fmt]`, a line for each hyperedge, then any vertex weights.

    The vertices are the sets. With `transpose` the hyperedges are the sets, with their own weights.
    """
    n_edges = numbers.count(0, "the number of hyperedges")
    n_vertices = numbers.count(1, "the number of vertices")
    fmt = numbers.count(2, "fmt") if numbers.start[1] == 3 else 0
    if numbers.start[1] not in (2, 3) or fmt not in (0, 1, 10, 11):
        raise numbers.error("expected the header 'EDGES VERTICES', then optionally 1, 10 or 11", 0)
    has_edge_weights = fmt in (1, 11)
    n_weight_lines = n_vertices if fmt in (10, 11) else 0
    dataset = _hyperedges(numbers, n_edges, n_vertices, "hMETIS", int(has_edge_weights), n_weight_lines)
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
    """Read a file of Steiner triples: `COLUMNS ROWS`, then a line for each row with its three columns."""
    n_vertices = numbers.count(0, "the number of columns")
    n_edges = numbers.count(1, "the number of rows")
    numbers.check_width(2, "the header must have 2 numbers", slice(1))
    numbers.check_width(3, "a triple must have 3 numbers", slice(1, None))
    return _hyperedges(numbers, n_edges, n_vertices, "Steiner triples")


def _hyperedges(
    numbers: NumericLines, n_edges: int, n_vertices: int, name: str, lead: int = 0, n_weight_lines: int = 0
) -> Dataset:
    """Build a dataset from one hyperedge on each line after the header, with the vertices as sets.

    `name` is the format's name. The first `lead` numbers of each line, such as a weight, are skipped.
    `n_weight_lines` lines of vertex weights must follow the hyperedges.
    """
    check_size(numbers.header_place(), elements=n_edges, sets=n_vertices)
    if len(numbers) - 1 != n_edges + n_weight_lines:
        claimed = f"{n_edges} hyperedges" + (f" and {n_weight_lines} vertex weights" if n_weight_lines else "")
        raise numbers.error(f"the header gives {claimed}, but {len(numbers) - 1} lines follow", 0)
    starts = numbers.start[1 : 2 + n_edges]
    edges, positions = spans(starts[:-1] + lead, np.diff(starts) - lead)
    vertices = numbers.ids(positions, n_vertices, "a vertex id")
    reading = f"{name}: vertices are sets, and hyperedges are agents"
    return Dataset.numbered(edges, vertices, (n_edges, n_vertices), reading)
