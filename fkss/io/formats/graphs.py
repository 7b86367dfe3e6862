"""Readers for DIMACS and METIS graphs. The vertices are the sets, and the edges are the elements."""

import re

import numpy as np

from fkss.arrays import Floats, Ints, first_true, spans
from fkss.io.dataset import Dataset, memberships
from fkss.io.formats.numeric_lines import NumericLines, dimacs_lines
from fkss.io.source import Source
from fkss.model.limits import check_size
from fkss.model.user_input import DistinctLabels

DIMACS_HEADER = r"p\s+(?:edges?|col|clq|band)"
_FMTS = (0, 1, 10, 11, 100, 101, 110, 111)


class _EdgeLabels(DistinctLabels):
    """The labels of a graph's edges, such as "3-7" for the edge between vertices 3 and 7, each built on demand."""

    def __init__(self, ends: Ints) -> None:
        self._ends = ends

    def __len__(self) -> int:
        return len(self._ends)

    def __getitem__(self, index: int | slice) -> "str | _EdgeLabels":
        if isinstance(index, slice):
            return _EdgeLabels(self._ends[index])
        return f"{self._ends[index, 0] + 1}-{self._ends[index, 1] + 1}"


def read_dimacs(source: Source, complement: bool) -> Dataset:
    """Read a DIMACS graph: `p edge N M`, then `e U V [WEIGHT]` lines and optional `n V WEIGHT` lines.

    A repeated edge counts once. With `complement`, the complement graph is returned.
    """
    lines = dimacs_lines(source, DIMACS_HEADER, "p edge VERTICES EDGES")
    header, number = NumericLines(source, lines[:1]), lines[0][0]
    n = header.count(0, "the number of vertices")
    claimed = header.count(1, "the number of edges")
    check_size(source.place(number), sets=n, elements=claimed)
    notes = _unused_lines(source, [(at, line) for at, line in lines[1:] if line[0] not in "enEN"])

    edges = NumericLines(source, ((at, line[1:]) for at, line in lines[1:] if line[0] in "eE"))
    if len(edges) and edges.start[1] == 3:
        edges.check_width(3, "an edge must have 2 vertices and a weight, as the first has")
        notes.append("the edge weights go unused, since only sets (here, vertices) have weights")
    else:
        edges.check_width(2, "an edge must have 2 vertices")
    ends = np.sort(edges.ids((edges.start[:-1, None] + [0, 1]).ravel(), n, "a vertex id").reshape(-1, 2))
    n_distinct = len(_distinct(ends, n))
    if claimed not in (len(edges), n_distinct):
        cause = f"the header gives {claimed} edges, but the file lists {len(edges)}"
        is_doubled = claimed == 2 * n_distinct == 2 * len(edges) and n_distinct > 1  # one edge is no evidence
        if not is_doubled:
            raise source.error(cause, number)
        notes.append(f"{source.place(number)}: {cause}; assuming each is counted twice, and none is missing")
    weights = NumericLines(source, ((at, line[1:]) for at, line in lines[1:] if line[0] in "nN"))
    vertex_weights = _vertex_weights(weights, n) if len(weights) else None
    return _graph_dataset(source, "DIMACS", ends, n, vertex_weights, complement).with_notes(*notes)


def _graph_dataset(source: Source, kind: str, ends: Ints, n: int, weights: Floats | None, complement: bool) -> Dataset:
    """Build a dataset with a graph's `n` vertices as sets, and its edges or its complement's edges as elements.

    `ends` has a row for each edge, with the lower vertex first. `kind` is the format's name.
    """
    ends = _complement(source, _distinct(ends[ends[:, 0] != ends[:, 1]], n), n) if complement else _distinct(ends, n)
    return Dataset(
        memberships(np.repeat(np.arange(len(ends)), 2), ends.ravel(), (len(ends), n)),
        _EdgeLabels(ends),
        range(1, n + 1),
        f"{kind} graph: vertices are sets, and {'the missing edges' if complement else 'edges'} are agents",
        weights=weights,
    )


def _distinct(ends: Ints, n: int) -> Ints:
    _, first_mentions = np.unique(ends[:, 0] * n + ends[:, 1], return_index=True)
    return ends[np.sort(first_mentions)]


def _unused_lines(source: Source, lines: list[tuple[int, str]]) -> list[str]:
    """Check the DIMACS lines that are neither edges nor vertex weights, and return any warning about them.

    The format allows lines for a graph's geometry (d, v), its generator (x) and fixed colours (f). Any other line
    raises InputError.
    """
    for at, line in lines:
        if not re.match(r"[dvxf]\s", line, re.IGNORECASE):
            raise source.error(f"expected 'e U V' or 'n V WEIGHT', got {line[:60]!r}", at)
    kinds = {line[0].lower() for _, line in lines}
    # Some collections use v for weights, and have no d line to announce a geometry.
    if "v" in kinds and "d" not in kinds:
        return [f"{source.name}: the 'v' lines are taken as coordinates, and go unused; a weight needs an 'n' line"]
    return []


def _complement(source: Source, ends: Ints, n: int) -> Ints:
    n_missing = n * (n - 1) // 2 - len(ends)
    check_size(f"the complement of {source.name}", elements=n_missing, incidences=2 * n_missing)
    missing = np.triu(np.ones((n, n), dtype=bool), 1)
    missing[ends[:, 0], ends[:, 1]] = False
    return np.argwhere(missing)


def _vertex_weights(lines: NumericLines, n: int) -> Floats:
    """Return the weights of the `n` vertices from the DIMACS lines `n V WEIGHT`. A vertex without a line weighs 1."""
    lines.check_width(2, "an 'n' line must have 2 numbers, a vertex and its weight")
    vertices = lines.ids(lines.start[:-1], n, "a vertex id")
    given = lines.weights(lines.start[:-1] + 1)
    weights = np.ones(n)
    weights[vertices[::-1]] = given[::-1]  # reversed, since numpy keeps the last assignment
    if (line := first_true(weights[vertices] != given)) is not None:
        cause = f"vertex {vertices[line] + 1} has two weights, {weights[vertices[line]]:g} and {given[line]:g}"
        raise lines.error(cause, lines.start[line])
    return weights


def read_metis(numbers: NumericLines, complement: bool) -> Dataset:
    """Read a METIS graph: `VERTICES EDGES [fmt [ncon]]`, then a line for each vertex with its neighbours.

    The three digits of fmt are flags. They say whether each line starts with the vertex's size, whether ncon vertex
    weights come next, and whether each neighbour is followed by an edge weight. With `complement`, the complement graph
    is returned.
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
    dataset = _graph_dataset(numbers.source, "METIS", ends, n, weights, complement)
    if has_edge_weights:
        dataset = dataset.with_notes("the edge weights go unused, since only sets (here, vertices) have weights")
    if n_weights > 1:
        dataset = dataset.with_notes(f"of each vertex's {n_weights} weights, only the first is used")
    return dataset


def _vertices(numbers: NumericLines, n: int, may_be_blank: bool) -> np.ndarray:
    """Return the index of the vertex that each non-blank line after a METIS header describes.

    If `may_be_blank`, a blank line is a vertex with no neighbours, and such lines may be missing at the end of the
    file.
    """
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
