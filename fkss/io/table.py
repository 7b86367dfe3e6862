"""A grid with a header, and the weights, groups and base loads that its columns give."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.io.dataset import Dataset
from fkss.io.decimals import numbers
from fkss.io.grid import Cells, Grid
from fkss.io.options import Options

# A header is looked for this far down.
MOST_TITLE_ROWS = 50


def key(name: object) -> str:
    """Column names match in any letter case and spacing."""
    return " ".join(str(name).casefold().replace("_", " ").split())


class Table:
    """The rows below a header. Those above it are a title."""

    def __init__(self, grid: Grid, header_row: int) -> None:
        self.grid, self.header_row = grid, header_row
        self.header, self.header_line = grid.row(header_row), grid.lines[header_row]
        self.kind = grid.kind + (f" with its header on line {self.header_line}" if header_row else "")
        rows = np.arange(header_row + 1, len(grid))
        # Joined files repeat their header.
        repeats = rows
        for column in range(len(self.header)):
            repeats = repeats[grid.block(repeats, column) == grid.block(header_row, column)]
        self.rows = np.delete(rows, repeats - header_row - 1)
        if len(self.rows) == 0:
            raise grid.error("there are no rows below the header", self.header_line)
        for row in self.rows[grid.used_width[self.rows] > len(self.header)][:1]:
            cause = f"the header has {len(self.header)} columns, but this row has {grid.used_width[row]}"
            raise grid.error(f"{cause}; a cell that holds the separator needs quotes", grid.lines[row])

    @classmethod
    def with_columns(cls, grid: Grid, *wanted: Sequence[object]) -> "Table | None":
        """Headed by the first row that holds one of the names in each of `wanted`, if there is such a row."""
        for index in range(min(len(grid), MOST_TITLE_ROWS)):
            names = {key(name) for name in grid.row(index)}
            if all(names & {key(name) for name in choices} for choices in wanted):
                return cls(grid, index)
        return None

    def find(self, *names: object) -> str | None:
        """The header's spelling of the first of `names` that it has."""
        exact = [cell for name in names for cell in self.header if cell == name]
        return next(iter(exact + [cell for name in names for cell in self.header if key(cell) == key(name)]), None)

    def position(self, name: object) -> int:
        matches = [i for i, cell in enumerate(self.header) if cell == str(name)]
        matches = matches or [i for i, cell in enumerate(self.header) if key(cell) == key(name)]
        if len(matches) != 1:
            cause = f"expected one column named {name!r}, got {len(matches)}; the columns are {self.header[:30]}"
            raise self.grid.error(cause, self.header_line)
        return matches[0]

    def column(self, name: object) -> Cells:
        return self.column_at(self.position(name))

    def column_at(self, position: int) -> Cells:
        return Cells(self.grid, self.header[position], self.grid.block(self.rows, position), self.grid.lines[self.rows])


def likely_header(grid: Grid) -> int:
    """The first of the widest rows near the top."""
    return int(grid.used_width[:MOST_TITLE_ROWS].argmax())


def distinct_labels(cells: Cells, what: str) -> list[str]:
    grid = cells.grid
    labels, codes = grid.distinct(cells.codes)
    for at in np.flatnonzero(codes < 0)[:1]:
        raise grid.error(f"{what} has no name", cells.lines[at])
    for at in np.flatnonzero(codes != np.arange(len(codes)))[:1]:
        raise grid.error(f"{what} must have a name of its own, got {labels[codes[at]]!r} again", cells.lines[at])
    return labels


@dataclass(frozen=True)
class Side:
    """The sets or the elements of a table. Cell i of a column describes item `owner[i]`, or none if -1."""

    labels: Sequence[Hashable]
    owner: Ints
    cells: Callable[[str], Cells]

    def amounts(self, name: str, what: str, decimal: str | None, default: float | None = None) -> Floats:
        cells = self.cells(name)
        values = numbers(cells, decimal)
        for at in np.flatnonzero(values < 0)[:1]:
            raise cells.grid.error(f"a {what} must not be negative, got {cells.text(at)}", cells.lines[at])
        first = self._one_each(cells, values, what)
        for item in np.flatnonzero(first < 0)[: default is None]:
            line = cells.lines[np.argmax(self.owner == item)]
            raise cells.grid.error(f"{self.labels[item]!r} has no {what} in {cells.name!r}", line)
        return np.where(first < 0, default or 0.0, values[first])

    def groups(self, name: str) -> list[Hashable]:
        cells = self.cells(name)
        first = self._one_each(cells, cells.codes, "group")
        return [None if at < 0 else cells.text(at) for at in first.tolist()]

    def _one_each(self, cells: Cells, values: np.ndarray, what: str) -> Ints:
        """Each item's first cell that is not empty, or -1. All its others must agree with that one."""
        given = np.flatnonzero((cells.codes > 0) & (self.owner >= 0))
        first = np.full(len(self.labels), -1)
        first[self.owner[given[::-1]]] = given[::-1]
        for at in given[values[given] != values[first[self.owner[given]]]][:1]:
            earlier = first[self.owner[at]]
            cause = f"{self.labels[self.owner[at]]!r} has two different {what}s: {cells.text(at)} here"
            raise cells.grid.error(
                f"{cause}, and {cells.text(earlier)} on line {cells.lines[earlier]}", cells.lines[at]
            )
        return first


def described(dataset: Dataset, elements: Side, sets: Side, options: Options) -> Dataset:
    """Transposes if asked to, then reads the named columns for whichever side now has each role."""
    if options.transpose:
        dataset, elements, sets = dataset.transposed(), sets, elements
    named = {"weights": None if options.unweighted else options.weights, "groups": options.groups}
    named["base loads"] = options.base_loads
    return replace(
        dataset,
        weights=None if named["weights"] is None else sets.amounts(named["weights"], "weight", options.decimal),
        groups=None if options.groups is None else sets.groups(options.groups),
        base_loads=None
        if options.base_loads is None
        else elements.amounts(options.base_loads, "base load", options.decimal, 0.0),
        reading=dataset.reading
        + "".join(f"; {what} from {name!r}" for what, name in named.items() if name is not None),
    )
