"""The `InputTable` class, a table with named columns, and helpers that find its header row and match column names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fkss.arrays import Ints, first_true
from fkss.io.tables.grid import Cells, Grid

# The header must be among this many rows at the top of a grid.
_MAX_TITLE_ROWS = 50


def match_key(name: object) -> str:
    """Normalise a column name for comparison, ignoring case, spacing, underscores and a leading "# "."""
    words = str(name).casefold().replace("_", " ").split()
    return " ".join(words[1:] if words[:1] == ["#"] and len(words) > 1 else words)


@dataclass(frozen=True, eq=False)
class InputTable:
    """A view of a grid of text cells as a table with named columns.

    `header` holds the column names, `rows` the indices of the grid's data rows, and `header_line` the header's line
    number in the file.
    """

    grid: Grid
    header: list[str]
    rows: Ints
    header_line: int
    kind: str
    """A description of the table for the user, such as "comma-separated table with its header on line 3"."""
    header_height: int = 1
    filled_down: frozenset[int] = field(default_factory=frozenset)
    """The indices of the columns in which an empty cell repeats the cell above it."""

    @classmethod
    def below(cls, grid: Grid, top: int, height: int = 1, header: list[str] | None = None) -> "InputTable":
        """Build a table from the grid, with a header that starts at the row `top` and is `height` rows high.

        The column names are `header`, or by default the cells of row `top`. With a height of 0, the columns are
        numbered from 1. Rows above `top`, and rows that repeat the header, are left out.
        """
        line = int(grid.lines[top])
        rows = np.arange(top + height, len(grid))
        if height == 0:
            header = [str(number + 1) for number in range(grid.used_width[top:].max())]
            return cls(grid, header, rows, line, f"{grid.kind} with no header" + (f", from line {line}" if top else ""))
        header = grid.row(top) if header is None else header
        for header_row in range(top, min(top + height, len(grid))):
            rows = _without_repeats_of(grid, header_row, rows)
        if len(rows) == 0:
            raise grid.error("there are no rows below the header", line)
        if (at := first_true((grid.used_width > len(header))[rows])) is not None:
            cause = f"the header has {len(header)} columns, but this row has {grid.used_width[rows[at]]}"
            raise grid.error(f"{cause}; a cell that holds the separator needs quotes", grid.lines[rows[at]])
        place = f" with its header on line {line}" if top else ""
        if height > 1:
            place = f" with its header on lines {line} to {grid.lines[top + height - 1]}"
        return cls(grid, header, rows, line, grid.kind + place, height)

    @classmethod
    def with_columns(cls, grid: Grid, *wanted: Sequence[object]) -> "InputTable | None":
        """Build a table whose header is the first row that names all `wanted` columns, or return None if no row does.

        Each entry of `wanted` lists the accepted names of one column, such as ("latitude", "lat").
        """
        top = row_with(grid, *wanted)
        return None if top is None else cls.below(grid, top)

    def find(self, *names: object) -> str | None:
        """Look up a column under any of several `names`, and return its name as the header spells it, or None.

        An exact match is preferred, then a match that ignores case and spacing. As a last resort, a name such as "3" is
        taken as a column number, counted from 1.
        """
        exact = [cell for name in names for cell in self.header if cell == name]
        matches = exact or [cell for name in names for cell in self.header if match_key(cell) == match_key(name)]
        matches = matches or [self.header[int(str(name)) - 1] for name in names if is_position(name, len(self.header))]
        return matches[0] if matches else None

    def position(self, name: object) -> int:
        """Return the 0-based index of the column called `name`, which may instead be a column number counted from 1.

        An exact match is preferred to one that ignores case and spacing. Raise InputError unless exactly one column
        matches.
        """
        matches = [i for i, cell in enumerate(self.header) if cell == str(name)]
        matches = matches or [i for i, cell in enumerate(self.header) if match_key(cell) == match_key(name)]
        if not matches and is_position(name, len(self.header)):
            return int(str(name)) - 1
        if len(matches) != 1:
            cause = f"expected one column named {name!r}, got {len(matches)}; the columns are {self.header[:30]}"
            raise self.grid.error(f"{cause}, and may also be given by number, from 1", self.header_line)
        return matches[0]

    def spread_of(self, position: int) -> list[int]:
        """Return the indices of all columns of the survey question whose first column is `position`.

        Some survey exports give each choice of a question its own column, and name only the first of these columns. So
        if the header has several rows, the unnamed columns that follow `position` belong to the same question.
        """
        columns = [position]
        while self.header_height > 1 and self.header[columns[-1] + 1 :][:1] == [""]:
            columns.append(columns[-1] + 1)
        return columns

    def check_widths(self, min_width: int) -> None:
        """Raise InputError if a data row has fewer than `min_width` cells."""
        grid = self.grid
        if (at := first_true((grid.width < min_width)[self.rows])) is not None:
            cause = f"the header has {len(self.header)} columns, but this row has {grid.width[self.rows[at]]}"
            raise grid.error(cause, grid.lines[self.rows[at]])

    def column(self, name: object) -> Cells:
        """Return the data cells of the column with this name or number."""
        return self.column_at(self.position(name))

    def column_at(self, position: int) -> Cells:
        """Return the data cells of the column with this index, counted from 0."""
        codes = self.grid.block(self.rows, position)
        if position in self.filled_down:
            codes = codes[np.maximum.accumulate(np.where(codes > 0, np.arange(len(codes)), 0))]
        return Cells(self.grid, self.header[position], codes, self.grid.lines[self.rows])


def _without_repeats_of(grid: Grid, header_row: int, rows: Ints) -> Ints:
    """Return `rows` without those that repeat the row `header_row`, as happens in concatenated files."""
    repeats = rows
    for column in range(grid.used_width[header_row]):
        repeats = repeats[grid.block(repeats, column) == grid.block(header_row, column)]
    return np.delete(rows, np.searchsorted(rows, repeats)) if len(repeats) else rows


def row_with(grid: Grid, *wanted: Sequence[object]) -> int | None:
    """Find the header: return the index of the first row near the top that names all `wanted` columns, or None.

    Each entry of `wanted` lists the accepted names of one column, such as ("latitude", "lat").
    """
    for index in range(1 if grid.starts_with_header else min(len(grid), _MAX_TITLE_ROWS)):
        names = {match_key(name) for name in grid.row(index)}
        if all(names & {match_key(name) for name in choices} for choices in wanted):
            return index
    return None


def likely_header(grid: Grid) -> int:
    """Guess the index of the header row: the first of the widest rows near the top of the grid."""
    return 0 if grid.starts_with_header else int(grid.written_width[:_MAX_TITLE_ROWS].argmax())


def is_position(name: object, width: int) -> bool:
    """Return whether `name` is a column number from 1 to `width`."""
    return bool(re.fullmatch("[1-9][0-9]{,5}", str(name))) and int(str(name)) <= width


def shape_of(text: str) -> str:
    """Replace each run of digits in the text by 0, so that names of one series, such as u1 and u20, become equal."""
    return re.sub("[0-9]+", "0", text)


def is_id_name(name: object) -> bool:
    """Return whether a column name suggests ids, as "id", "site_id", "TargetID" and "NEAR_FID" do, but not "Madrid"."""
    return bool(re.search(r"(?:^|[\W_])(?i:f?id)$|[a-z]I[Dd]$|^OBJECTID$", str(name)))


def names_things(name: str) -> bool:
    """Return whether a column name, such as "id", "name" or "voter", suggests that its cells identify the rows."""
    people = "user|agent|element|voter|person|participant|respondent|resident|student|employee|customer|member"
    others = "name|who|label|no|nr|number|#|row|index|key|code|set|site|item|home|source|target|from|to"
    return is_id_name(name) or bool(re.fullmatch(rf"({people}|{others})s?\.?", match_key(name)))


def distinct_labels(cells: Cells, what: str, remedy: str = "") -> list[str]:
    """Return the texts of the cells as labels. Raise InputError if one is empty or repeated.

    The error message calls the thing being labelled `what`, such as "a row", and ends with the advice `remedy`.
    """
    grid = cells.grid
    labels, codes = grid.distinct(cells.codes)
    if (at := first_true(codes < 0)) is not None:
        raise grid.error(f"{what} has no name{remedy}", cells.lines[at])
    if (at := first_true(codes != np.arange(len(codes)))) is not None:
        cause = f"{what} must have a name of its own, got {labels[codes[at]]!r} again"
        raise grid.error(cause + remedy, cells.lines[at])
    return labels
