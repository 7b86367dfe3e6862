"""Detection of the header in a table of named columns. The header may follow a title, span rows, or be absent."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fkss.io.options import ReadOptions
from fkss.io.tables.decimals import is_missing, is_number
from fkss.io.tables.grid import Grid
from fkss.io.tables.marks import answers_named
from fkss.io.tables.table import InputTable, is_position, likely_header, match_key, names_things, row_with, shape_of

_SAMPLE = 200
# What Qualtrics and SurveyMonkey write in the last row of their headers.
_IMPORT_ID = re.compile(r'\{"ImportId"\s*:')
_KINDS_OF_ANSWER = ("Response", "Open-Ended Response")


def clean_table(grid: Grid, options: ReadOptions, *wanted: Sequence[object]) -> InputTable:
    """Find the header of a table with named columns, and return the table below it.

    Each entry of `wanted` lists the accepted names of one required column, or gives its number. If no row has those
    names, the likeliest row becomes the header, so that a later error can list the columns. An uncertain guess adds a
    warning to `grid.notes`. In the columns that the option `fill_down` names, an empty cell repeats the cell above.
    """
    numbers = [int(str(name)) for name, *_ in wanted if is_position(name, int(grid.used_width[:_SAMPLE].max()))]
    by_name = [names for names in wanted if not is_position(names[0], max(numbers, default=0))]
    height = options.header_rows
    if grid.starts_with_header:
        top, height = 0, max(height or 1, 1)
    elif height == 0 or (numbers and not by_name):
        top = _first_full_row(grid, max(numbers, default=1))
        if height is None:
            top, height = _header_or_none(grid, top, numbers)
    else:
        found = [row for row in (row_with(grid, *wanted), row_with(grid, *by_name)) if row is not None]
        top = found[-1] if found else likely_header(grid)
    if options.header_rows is None and height != 0:
        height = _header_height(grid, top)
    height = height or 0
    # A later header row may be wider than the first, since it names each choice of a multiple-choice question.
    width = grid.used_width[top : top + height].max(initial=0)
    table = InputTable.below(grid, top, height, [*grid.row(top), *[""] * (width - grid.used_width[top])])
    if options.fill_down is not None:
        columns = answers_named(options.fill_down, table.header)
        table = replace(table, filled_down=frozenset(map(table.position, columns)))
    return table


def ends_a_header(cells: list[str]) -> bool:
    """Return whether a row is of a kind known to end a header.

    Two kinds are known: the row of "ImportId" cells in a Qualtrics survey export, and the row of dashes in a Markdown
    table.
    """
    return any(map(_IMPORT_ID.match, cells)) or all(re.fullmatch(r"(:?-{3,}[-+:]*)?", cell) for cell in cells)


def _first_full_row(grid: Grid, width: int) -> int:
    """Return the index of the first row that is not a comment and has at least `width` cells, or 0 if none has."""
    for index in range(min(len(grid), _SAMPLE)):
        is_comment = re.match(r"%|#(\s|$)" if grid.used_width[index] > 1 else "[#%]", grid.row(index)[0])
        is_header_of_numbers = grid.row(index)[0] == "#" and grid.used_width[index] == grid.used_width[-1]
        if grid.used_width[index] >= width and (not is_comment or is_header_of_numbers):
            return index
    return 0


def _header_or_none(grid: Grid, top: int, numbers: list[int]) -> tuple[int, int]:
    """Guess whether a table has a header, when the user chose its columns by number and not by name.

    Return the index of the table's first row, and the number of header rows: 1 or 0. `numbers` are the user's column
    numbers, and `top` is the first row long enough to have those columns. A header may itself consist of numbers, so a
    row that contains all of `numbers` is considered too.
    """
    if (named := row_with(grid, *([number] for number in numbers))) is not None:
        names = grid.row(named)
        is_numbering = named <= top and _counts_up(names)
        if is_numbering and all(is_number(text) for number in numbers for text in _below(grid, named, number - 1)):
            grid.note(f"{names[:6]} is read as the header; if it is data, give --header-rows 0", grid.lines[named])
        if is_numbering or _stands_out(grid, named):
            return named, 1
    cells = [grid.row(top)[number - 1] for number in numbers if number <= grid.used_width[top]]
    if _stands_out(grid, top) or any(map(names_things, cells)):
        if any(map(is_number, cells)):
            grid.note(f"{cells} is read as the header; if it is data, give --header-rows 0", grid.lines[top])
        return top, 1
    if not all(_is_like_its_column(grid, top, number - 1) for number in numbers):
        grid.note(f"{cells} is read as data; if it is a header, give --header-rows 1", grid.lines[top])
    return top, 0


def _counts_up(names: list[str]) -> bool:
    """Return whether the names are 0, 1, 2, ... or 1, 2, 3, ..., like default column names.

    An empty first name is ignored, since pandas writes one above its index.
    """
    numbers = names[1:] if names[0] == "" else names
    return any(numbers == [str(first + i) for i in range(len(numbers))] for first in (0, 1))


def _below(grid: Grid, row: int, column: int) -> list[str]:
    """Return a sample of the non-empty texts in a column, from below the given row."""
    codes = grid.block(np.arange(row + 1, min(row + _SAMPLE, len(grid))), column)
    return [grid.texts[code] for code in codes.tolist() if code]


def _stands_out(grid: Grid, row: int, min_cells: int = 1) -> bool:
    """Return whether a row looks like a header: it has a word above a column of numbers, or a number above words.

    Only columns with at least `min_cells` filled cells below the row count.
    """
    for column, cell in enumerate(grid.row(row)):
        below = _below(grid, row, column)
        is_unlike = {is_number(text) for text in below} == {not is_number(cell)}
        if is_unlike and len(below) >= min_cells and not is_missing(cell):
            return True
    return False


def _is_like_its_column(grid: Grid, row: int, column: int) -> bool:
    """Return whether a cell looks like the values below it, and so is probably not a column name.

    It does if it matches one of them apart from the digits, as "u1" matches "u20", or if all cells below it are empty.
    """
    cell = grid.texts[int(grid.block(row, column))]
    shapes = set(map(shape_of, _below(grid, row, column)))
    return not shapes or shape_of(cell) in shapes


def _header_height(grid: Grid, top: int) -> int:
    """Return the number of rows in the header that starts at the row `top`.

    There may be up to three, because survey tools add a row with the full questions and a row with internal ids.
    """
    names = grid.row(top)
    below = [grid.row(row) for row in range(top + 1, min(top + 3, len(grid)))]
    for count, cells in enumerate(below, start=2):
        if ends_a_header(cells) and (count == 2 or _IMPORT_ID.match(cells[0])):
            return count
    if len(below) < 2 or below[0] == names:
        return 1
    cells = below[0]
    if cells[0] == "" and (names[0] == "Respondent ID" or any(cell in _KINDS_OF_ANSWER for cell in cells)):
        return 2
    if names[0] == "V1" and cells[0] == "ResponseID":  # Qualtrics' older form
        return 2
    if any(map(is_number, cells)):
        return 1
    restated = [(name, cell) for name, cell in zip(names, cells, strict=False) if name and _bare(name) == _bare(cell)]
    if len(restated) > 1 or any(" " in cell and " " not in name for name, cell in restated):
        grid.note("this row is read as part of the header; if it is data, give --header-rows 1", grid.lines[top + 1])
        return 2
    asks = any(cell.endswith("?") for cell in cells) and not any(cell.endswith("?") for cell in below[1])
    if asks or _stands_out(grid, top + 1, min_cells=3):
        doubt = f"{cells[:6]} is read as data; if it is part of the header, give --header-rows 2"
        grid.note(doubt, grid.lines[top + 1])
    return 1


def _bare(name: str) -> str:
    return match_key(name).replace(" ", "")
