"""DIMACS graphs. The vertices are the sets, and the edges are the elements."""

import re

import numpy as np

from fkss.arrays import Floats, Ints, first_true
from fkss.io.dataset import Dataset, memberships
from fkss.io.formats.numeric_lines import NumericLines, content_lines
from fkss.io.limits import check_size
from fkss.io.source import Source
from fkss.model.user_input import DistinctLabels


class _EdgeLabels(DistinctLabels):
    """Such as "3-7" for the edge between vertices 3 and 7, made only when asked for."""

    def __init__(self, ends: Ints) -> None:
        self._ends = ends

    def __len__(self) -> int:
        return len(self._ends)

    def __getitem__(self, index: int | slice) -> "str | _EdgeLabels":
        if isinstance(index, slice):
            return _EdgeLabels(self._ends[index])
        return f"{self._ends[index, 0] + 1}-{self._ends[index, 1] + 1}"


def read_dimacs(source: Source, complement: bool) -> Dataset:
    """`p edge N M`, then `e U V` lines and optional `n V WEIGHT` lines. A repeated edge counts once."""
    lines = content_lines(source, ("c", "C"))
    number, first = lines[0] if lines else (1, "")
    match = re.fullmatch(r"p\s+(?:edges?|col)(\s+\S+\s+\S+)", first, re.IGNORECASE)
    if not match:
        raise source.error(f"expected the header 'p edge VERTICES EDGES', got {first[:60]!r}", number)
    header = NumericLines(source, [(number, match[1])])
    n = header.count(0, "the number of vertices")
    claimed = header.count(1, "the number of edges")
    check_size(source.place(number), sets=n, elements=claimed)
    for at, line in lines[1:]:
        if line[0] not in "enEN":
            raise source.error(f"expected 'e U V' or 'n V WEIGHT', got {line[:60]!r}", at)

    edges = NumericLines(source, ((at, line[1:]) for at, line in lines[1:] if line[0] in "eE"))
    edges.check_width(2, "an edge must have 2 vertices")
    ends = np.sort(edges.ids(np.arange(len(edges.values)), n, "a vertex id").reshape(-1, 2))
    _, first_mentions = np.unique(ends[:, 0] * n + ends[:, 1], return_index=True)
    ends = ends[np.sort(first_mentions)]
    if claimed not in (len(edges), len(ends)):
        raise source.error(f"the header gives {claimed} edges, but the file lists {len(edges)}", number)
    if complement:
        ends = _complement(source, ends[ends[:, 0] != ends[:, 1]], n)
    weights = NumericLines(source, ((at, line[1:]) for at, line in lines[1:] if line[0] in "nN"))
    return Dataset(
        memberships(np.repeat(np.arange(len(ends)), 2), ends.ravel(), (len(ends), n)),
        _EdgeLabels(ends),
        range(1, n + 1),
        f"DIMACS graph: vertices are sets, and {'the missing edges' if complement else 'edges'} are agents",
        weights=_vertex_weights(weights, n) if len(weights) else None,
    )


def _complement(source: Source, ends: Ints, n: int) -> Ints:
    n_missing = n * (n - 1) // 2 - len(ends)
    check_size(f"the complement of {source.name}", elements=n_missing, incidences=2 * n_missing)
    missing = np.triu(np.ones((n, n), dtype=bool), 1)
    missing[ends[:, 0], ends[:, 1]] = False
    return np.argwhere(missing)


def _vertex_weights(lines: NumericLines, n: int) -> Floats:
    """A vertex without an `n` line weighs 1."""
    lines.check_width(2, "an 'n' line must have 2 numbers, a vertex and its weight")
    vertices = lines.ids(lines.start[:-1], n, "a vertex id")
    given = lines.weights(lines.start[:-1] + 1)
    weights = np.ones(n)
    weights[vertices[::-1]] = given[::-1]  # backwards, since the last assignment stays
    if (line := first_true(weights[vertices] != given)) is not None:
        cause = f"vertex {vertices[line] + 1} has two weights, {weights[vertices[line]]:g} and {given[line]:g}"
        raise lines.error(cause, lines.start[line])
    return weights
