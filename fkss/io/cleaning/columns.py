"""Makes a table of named columns clean: no title, one header, and no gaps left by merged cells."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fkss.io.options import ReadOptions
from fkss.io.tables.decimals import is_missing, is_number
from fkss.io.tables.grid import Grid
from fkss.io.tables.marks import answers_named
from fkss.io.tables.table import Table, is_position, likely_header, match_key, names_things, row_with, shape_of

_SAMPLE = 200
# What Qualtrics and SurveyMonkey write in the last row of their headers.
_IMPORT_ID = re.compile(r'\{"ImportId"\s*:')
_KINDS_OF_ANSWER = ("Response", "Open-Ended Response")


def clean_table(grid: Grid, options: ReadOptions, *wanted: Sequence[object]) -> Table:
    """Each of `wanted` lists the names that one column may have, or its number. Whatever is guessed gets a note.

    If no row has those names, the likeliest is the header, so that an error can list the columns.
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
    # In a further row, a question with several choices has one above each of its columns.
    width = grid.used_width[top : top + height].max(initial=0)
    table = Table.below(grid, top, height, [*grid.row(top), *[""] * (width - grid.used_width[top])])
    if options.fill_down is not None:
        columns = answers_named(options.fill_down, table.header)
        table = replace(table, filled_down=frozenset(map(table.position, columns)))
    return table


def ends_a_header(cells: list[str]) -> bool:
    """Whether a row is Qualtrics' of ids, or the rule below a header in Markdown."""
    return any(map(_IMPORT_ID.match, cells)) or all(re.fullmatch(r"(:?-{3,}[-+:]*)?", cell) for cell in cells)


def _first_full_row(grid: Grid, width: int) -> int:
    """Below any comments, and any title that is too narrow to be data."""
    for index in range(min(len(grid), _SAMPLE)):
        is_comment = re.match(r"%|#(\s|$)" if grid.used_width[index] > 1 else "[#%]", grid.row(index)[0])
        is_header_of_numbers = grid.row(index)[0] == "#" and grid.used_width[index] == grid.used_width[-1]
        if grid.used_width[index] >= width and (not is_comment or is_header_of_numbers):
            return index
    return 0


def _header_or_none(grid: Grid, top: int, numbers: list[int]) -> tuple[int, int]:
    """The top row and the height, where the columns are given only as numbers. Those may be their names, too."""
    if (named := row_with(grid, *([number] for number in numbers))) is not None:
        names = grid.row(named)
        if named <= top and _counts_up(names) and _all_numbers_below(grid, named, numbers):
            grid.note(f"{names[:6]} is read as the header; if it is data, give --header-rows 0", grid.lines[named])
            return named, 1
        if (named <= top and _counts_up(names)) or _stands_out(grid, named):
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
    """As pandas numbers its columns, perhaps after a corner."""
    numbers = names[1:] if names[0] == "" else names
    return any(numbers == [str(first + i) for i in range(len(numbers))] for first in (0, 1))


def _below(grid: Grid, row: int, column: int) -> list[str]:
    """A sample of the texts."""
    codes = grid.block(np.arange(row + 1, min(row + _SAMPLE, len(grid))), column)
    return [grid.texts[code] for code in codes.tolist() if code]


def _all_numbers_below(grid: Grid, row: int, numbers: list[int]) -> bool:
    return all(is_number(text) for number in numbers for text in _below(grid, row, number - 1))


def _stands_out(grid: Grid, row: int, least: int = 1) -> bool:
    """Whether it has a word above a column of at least so many numbers, or a number above one of words."""
    for column, cell in enumerate(grid.row(row)):
        below = _below(grid, row, column)
        if (
            len(below) >= least
            and not is_missing(cell)
            and {is_number(text) for text in below} == {not is_number(cell)}
        ):
            return True
    return False


def _is_like_its_column(grid: Grid, row: int, column: int) -> bool:
    """Whether a cell below it is the same, but for its digits."""
    cell = grid.texts[int(grid.block(row, column))]
    shapes = set(map(shape_of, _below(grid, row, column)))
    return not shapes or shape_of(cell) in shapes


def _header_height(grid: Grid, top: int) -> int:
    """Survey tools add a row with each question in full, and another with ids of their own."""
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
    restated = [(name, cell) for name, cell in zip(names, cells, strict=False) if name and _bare(name) == _bare(cell)]
    if not any(map(is_number, cells)) and (
        len(restated) > 1 or any(" " in cell and " " not in name for name, cell in restated)
    ):
        grid.note("this row is read as part of the header; if it is data, give --header-rows 1", grid.lines[top + 1])
        return 2
    is_question = [cell.endswith("?") for cell in cells]
    asks = any(is_question) and not any(cell.endswith("?") for cell in below[1])
    if not any(map(is_number, cells)) and (asks or _stands_out(grid, top + 1, least=3)):
        grid.note(
            f"{cells[:6]} is read as data; if it is part of the header, give --header-rows 2", grid.lines[top + 1]
        )
    return 1


def _bare(name: str) -> str:
    return match_key(name).replace(" ", "")
