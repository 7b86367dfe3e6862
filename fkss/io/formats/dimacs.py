"""DIMACS graphs. The vertices are the sets, and the edges are the elements."""

import re

import numpy as np

from fkss.arrays import Floats, Ints, first_true
from fkss.io.dataset import Dataset, memberships
from fkss.io.formats.numeric_lines import NumericLines, content_lines
from fkss.io.source import Source
from fkss.model.limits import check_size
from fkss.model.user_input import DistinctLabels

HEADER = r"p\s+(?:edges?|col|clq|band)"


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
    """`p edge N M`, then `e U V [WEIGHT]` lines and optional `n V WEIGHT` lines. A repeated edge counts once."""
    lines = content_lines(source, ("c", "C"))
    number, first = lines[0] if lines else (1, "")
    match = re.fullmatch(rf"{HEADER}(\s+\S+\s+\S+)", first, re.IGNORECASE)
    if not match:
        raise source.error(f"expected the header 'p edge VERTICES EDGES', got {first[:60]!r}", number)
    header = NumericLines(source, [(number, match[1])])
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
        is_doubled = claimed == 2 * n_distinct == 2 * len(edges) and n_distinct > 1  # one edge shows no habit
        if not is_doubled:
            raise source.error(cause, number)
        notes.append(f"{source.place(number)}: {cause}; it is taken to count each twice, and not to be cut short")
    weights = NumericLines(source, ((at, line[1:]) for at, line in lines[1:] if line[0] in "nN"))
    vertex_weights = _vertex_weights(weights, n) if len(weights) else None
    return graph_dataset(source, "DIMACS", ends, n, vertex_weights, complement).with_notes(*notes)


def graph_dataset(source: Source, kind: str, ends: Ints, n: int, weights: Floats | None, complement: bool) -> Dataset:
    """`ends` has a row for each edge, with the lower vertex first."""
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
    """The format allows lines on a graph's geometry (d, v), its generator (x) and fixed colours (f)."""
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
