"""Detection of the header of a matrix. It may be absent, or span several rows, such as dates above times in a poll."""

from collections.abc import Callable

import numpy as np

from fkss.io.cleaning.columns import ends_a_header
from fkss.io.options import NUMBER_MATRICES, ReadOptions
from fkss.io.tables.decimals import is_missing, is_number
from fkss.io.tables.grid import Grid
from fkss.io.tables.marks import is_answer
from fkss.io.tables.table import InputTable, likely_header, match_key, shape_of

_MAX_HEADER_ROWS = 5
_SAMPLE = 50

CellTest = Callable[[str], bool]


def matrix_table(grid: Grid, options: ReadOptions, is_cell: CellTest) -> InputTable:
    """Find the header of a matrix, and return the table below it. Warn if the header was a doubtful guess.

    `is_cell` returns whether a text is a valid matrix entry, as opposed to a name.
    """
    top, height = _header_rows(grid, options, is_cell)
    names = _joined(grid, top, height) if height else None
    if options.header_rows is None:
        _note_any_guess(grid, top, height, names)
    return InputTable.below(grid, top, height, names)


def _note_any_guess(grid: Grid, top: int, height: int, names: list[str] | None) -> None:
    first = grid.row(top)
    could_be_names = _are_names(first[1:]) and len(first) == grid.used_width[top : top + _SAMPLE].max()
    if height == 0 and could_be_names and not is_answer(grid.row(len(grid) - 1)[0]):
        grid.note("this row is read as answers; if it is a header, give --header-rows 1", grid.lines[top])
    if height > 1 and names == first and not ends_a_header(grid.row(top + height - 1)):
        doubt = f"the row {grid.row(top + 1)[0]!r} holds no data, and is read as part of the header"
        grid.note(f"{doubt}; if it has groups, name it with --groups", grid.lines[top + 1])


def sample_of_matrix(grid: Grid, options: ReadOptions, is_cell: CellTest) -> InputTable:
    """Return a table of just the first rows, so that the caller can test whether the input is a matrix.

    The header is detected as for a matrix, but without raising errors or adding warnings.
    """
    top, height = _header_rows(grid, options, is_cell)
    header = _joined(grid, top, height) if height else [""] * int(grid.used_width[top : top + _SAMPLE].max())
    rows = np.arange(top + height, min(top + _SAMPLE, len(grid)))
    return InputTable(grid, header, rows, int(grid.lines[top]), grid.kind)


def _header_rows(grid: Grid, options: ReadOptions, is_cell: CellTest) -> tuple[int, int]:
    """Return the index of the first header row of a matrix, and the number of header rows, which may be 0."""
    if grid.starts_with_header:
        return 0, min(options.header_rows or 1, len(grid))
    has_numbers = options.format in NUMBER_MATRICES
    main = _above_numbers(grid) if has_numbers else _above_answers(grid, is_cell)
    if options.header_rows == 0:
        return next(row for row in range(len(grid)) if grid.used_width[row] > 1 or row == main), 0
    if options.header_rows is not None:
        top = main
        while main - top + 1 < options.header_rows and _spans_columns(grid, top - 1):
            top -= 1
        return top, min(options.header_rows, len(grid) - top)
    names = grid.row(main)
    if not has_numbers and _is_data(grid, main, is_cell):
        return main, 0

    top = bottom = main
    while bottom - top < _MAX_HEADER_ROWS and _continues_header(grid, top, bottom, is_cell):
        if match_key(grid.row(bottom + 1)[0]) in map(match_key, options.attribute_columns()):
            break
        bottom += 1
    if bottom > top or not _are_names(names[1:]):
        while bottom - top < _MAX_HEADER_ROWS and _spans_columns(grid, top - 1):
            top -= 1
    return top, bottom - top + 1


def _is_data(grid: Grid, row: int, is_cell: CellTest) -> bool:
    """Return whether a row of a matrix holds answers such as yes and no, rather than the names of the columns.

    It is not enough that every cell is a valid answer, since columns may be named 0 and 1, or x and y. So the row must
    also have two equal cells, or a row name like that of the next row, such as "u1" above "u2".
    """
    corner, *cells = grid.row(row)
    if not corner or not all(map(is_cell, cells or [corner])):
        return False
    is_like_the_next = row + 1 < len(grid) and shape_of(corner) == shape_of(grid.row(row + 1)[0])
    return is_like_the_next or len(set(cells)) < len(cells)


def _above_answers(grid: Grid, is_cell: CellTest) -> int:
    """Return the index of the row with the column names, in a matrix of answers such as yes and no.

    The widest row is usually that header, but it may be a data row with a stray extra cell. So the search starts there,
    and moves up past any rows of answers.
    """
    row = widest = likely_header(grid)
    while row > 0 and _is_mostly_answers(grid.row(row), is_cell):
        row -= 1
    if 2 * (grid.used_width[row] - 1) >= grid.used_width[widest] - 1:
        return row
    # The row found is a title. Below it, either the sets have names that look like answers, or there is no header.
    for at in range(row, widest):
        cells = grid.row(at)
        if _is_mostly_answers(cells, is_cell) and is_cell(cells[-1]):
            return at
    return widest


def _is_mostly_answers(row: list[str], is_cell: CellTest) -> bool:
    """Return whether a row looks like data: a row name, followed mostly by answers such as yes and no.

    A row of distinct whole numbers, such as 0, 1, 2, is taken for column names and gives False.
    """
    corner, *cells = row
    n_answers = sum(map(is_cell, cells))
    is_numbered = len(cells) > 2 and all(map(str.isdecimal, cells)) and _are_names(cells)
    return bool(corner) and not is_numbered and (n_answers == len(cells) or 2 * n_answers > len(cells))


def _above_numbers(grid: Grid) -> int:
    """Return the index of the row with the column names, in a matrix of numbers.

    That is normally the widest row. But if the widest row holds only numbers, it may be a data row with a stray extra
    cell, so a nearly as wide row of names above it is preferred.
    """
    widest = likely_header(grid)
    for row in range(widest, -1, -1):
        corner, *names = grid.row(row)
        if names and (not corner or not all(map(is_number, names))):
            is_whole = row == widest or len(names) + 1 >= grid.used_width[widest] - 1 > 1
            return row if is_whole and 2 * len(names) >= grid.used_width[widest] - 1 else widest
    return widest


def _continues_header(grid: Grid, top: int, bottom: int, is_cell: CellTest) -> bool:
    """Return whether the header in the rows `top` to `bottom` continues in the next row.

    Typically it does if the next row holds names rather than data, and one of two things is true: that row's first cell
    is empty, or the header so far does not give each column a distinct name.
    """
    if bottom + 2 >= len(grid):
        return False
    corner, *cells = grid.row(bottom + 1)
    names = _joined(grid, top, bottom - top + 1)
    is_nameless = corner in ("", names[0])
    if not any(cells):  # pandas gives the name of the index a row of its own
        return bottom > top and bool(grid.row(bottom)[0]) and grid.row(bottom)[0] != names[0]
    written = list(filter(None, cells))
    if 2 * sum(map(is_cell, written)) < len(written):
        return is_nameless or not _are_names(grid.row(bottom)[1:]) or _is_wordy(grid, bottom + 1, is_cell)
    has_hours = is_nameless and is_cell is is_number and not _are_names(names[1:])
    return has_hours and _are_names(_joined(grid, top, bottom - top + 2)[1:])


def _is_wordy(grid: Grid, row: int, is_cell: CellTest) -> bool:
    """Return whether a row looks like header text, such as the full questions of a survey.

    It does if none of its cells is a number, an answer such as yes, or a text that recurs further down. A row of a kind
    known to end a header, such as the dashes of a Markdown table, also counts.
    """
    words = [cell for cell in grid.row(row)[1:] if cell]
    below = [cell for other in range(row + 1, min(row + _SAMPLE, len(grid))) for cell in grid.row(other)[1:] if cell]
    is_data = [is_cell(word) or is_number(word) or is_missing(word) or word in below for word in words]
    return ends_a_header(grid.row(row)) or (len(words) > 1 and not any(is_data) and any(map(is_cell, below)))


def _spans_columns(grid: Grid, row: int) -> bool:
    """Return whether a row just above the header could be part of the header, rather than a title.

    A title has its own text in the first column. In a header row, the first cell is empty or equals the cell below it.
    """
    return row >= 0 and grid.row(row)[0] in ("", grid.row(row + 1)[0])


def _are_names(names: list[str]) -> bool:
    """Return whether the texts can serve as column names: all are distinct, and none is empty."""
    return len(set(names)) == len(names) and "" not in names


def _joined(grid: Grid, top: int, height: int) -> list[str]:
    """Return one name for each column, by joining the `height` header rows that start at the row `top`.

    In all but the last header row, an empty cell repeats the cell to its left.
    """
    first = grid.row(top)
    width = int(grid.used_width[top : top + height].max())
    # If the first row names every column, further rows with their own row name only add descriptions.
    if height == 1 or (_are_names(first) and len(first) == width and grid.row(top + 1)[0] not in ("", first[0])):
        return first
    rows = [[*grid.row(row), *[""] * width][:width] for row in range(top, top + height)]
    while len(rows) > 1 and not any(rows[-1][1:]):
        rows.pop()
    for row in rows[:-1]:
        for column in range(2, width):
            row[column] = row[column] or row[column - 1]
    corner, *columns = zip(*rows, strict=True)
    return [next(filter(None, corner), ""), *(" ".join(dict.fromkeys(filter(None, cells))) for cells in columns)]
