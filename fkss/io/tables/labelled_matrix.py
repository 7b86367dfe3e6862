"""A 0/1 table with the sets' names in its first row and the elements' names in its first column."""

import re

import numpy as np

from fkss.arrays import Ints
from fkss.io.dataset import Dataset, memberships
from fkss.io.options import ReadOptions
from fkss.io.tables.attributes import Side, with_attributes
from fkss.io.tables.grid import Cells, Grid
from fkss.io.tables.table import Table, distinct_labels, likely_header, match_key

_YES = re.compile(r"1([.,]0+)?(e[+-]?0+)?|true|t|yes|y|x|✓", re.IGNORECASE)
_NO = re.compile(r"0([.,]0+)?(e[+-]?0+)?|false|f|no|n|-|", re.IGNORECASE)


def looks_like_matrix(grid: Grid) -> bool:
    """Whether most cells below the header are yes or no, and the header itself is not."""
    header = _header_row(grid)
    names = grid.row(header)
    body = [cell for row in range(header + 1, min(header + 50, len(grid))) for cell in grid.row(row)[1:] if cell]
    marks = sum(is_mark(cell) for cell in body)
    # Two columns could as well be pairs, and a header of marks could be a first row without labels.
    has_header = names[0] == "" or (len(names) > 2 and not all(map(is_mark, names[1:])))
    return has_header and marks > 0.6 * len(body)


def _header_row(grid: Grid) -> int:
    """A row of marks with a cell too many is the widest, but is no header."""
    row = likely_header(grid)
    while row > 0 and grid.row(row)[0] and all(map(is_mark, grid.row(row)[1:])):
        row -= 1
    return row


def is_mark(text: str) -> bool:
    """Whether a cell says yes or no."""
    return bool(_YES.fullmatch(text) or _NO.fullmatch(text))


def read_matrix(grid: Grid, options: ReadOptions) -> Dataset:
    """What describes the sets is in rows of its own, and what describes the elements in columns."""
    table = Table(grid, _header_row(grid))
    about_sets = [options.weights, options.groups]
    about_elements = [options.base_loads]
    extra_rows, extra_columns = (about_elements, about_sets) if options.transpose else (about_sets, about_elements)
    names = table.column_at(0)
    row_at = {name: _row_position(grid, names, name) for name in extra_rows if name is not None}
    rows = np.delete(np.arange(len(table.rows)), list(row_at.values()))
    columns = np.delete(np.arange(len(table.header)), [0, *(table.position(n) for n in extra_columns if n is not None)])
    _check_widths(table, table.rows[rows])

    def across(row: int) -> Cells:
        return Cells(grid, grid.row(row)[0], grid.block(row, columns), np.full(len(columns), grid.lines[row]))

    row_labels = distinct_labels(names.part(rows), "a row")
    column_labels = distinct_labels(across(table.header_row), "a column")
    elements = Side(row_labels, np.arange(len(rows)), lambda name: table.column(name).part(rows))
    sets = Side(column_labels, np.arange(len(columns)), lambda name: across(table.rows[row_at[name]]))

    texts, codes = grid.distinct(grid.block(table.rows[rows, None], columns).ravel())
    for index, text in enumerate(texts):
        if not is_mark(text):
            row, column = divmod(int(np.argmax(codes == index)), len(columns))
            cause = f"a matrix cell must be 1, TRUE, yes or x, or 0, FALSE, no or empty; got {text!r}"
            raise grid.error(f"{cause} under {sets.labels[column]!r}", names.lines[rows[row]])
    marked = np.array([bool(_YES.fullmatch(text)) for text in (*texts, "")])[codes]  # -1 is the empty cell
    marked_rows, marked_columns = np.nonzero(marked.reshape(len(rows), len(columns)))
    matrix = memberships(marked_rows, marked_columns, (len(rows), len(columns)))
    reading = f"a 0/1 matrix in a {table.kind}: columns are sets, and rows are agents"
    return with_attributes(Dataset(matrix, elements.labels, sets.labels, reading), elements, sets, options)


def _row_position(grid: Grid, names: Cells, name: str) -> int:
    matches = [position for position in range(len(names.codes)) if match_key(names.text(position)) == match_key(name)]
    if len(matches) != 1:
        raise grid.error(f"expected one row of the matrix named {name!r}, got {len(matches)}")
    return matches[0]


def _check_widths(table: Table, rows: Ints) -> None:
    """Where "no" is written out, a row that stops early has lost cells."""
    grid = table.grid
    short = rows[grid.width[rows] < len(table.header)]
    if len(short) and any(cell and _NO.fullmatch(cell) for row in rows[:100] for cell in grid.row(row)[1:]):
        cause = f"the header has {len(table.header)} columns, but this row has {grid.width[short[0]]}"
        raise grid.error(cause, grid.lines[short[0]])
