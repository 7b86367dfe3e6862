"""Reading of a sheet of an Excel workbook (.xlsx) into a grid of text cells."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from fkss.errors import InputError
from fkss.io import limits
from fkss.io.source import Source
from fkss.io.tables.grid import Grid, RawCells, cell_text

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet.worksheet import Worksheet

_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)["']""")
_TOP_ROWS = 50


def workbook_grid(source: Source, sheet: str | None, takes_na: bool = False) -> Grid:
    """Read one sheet of a workbook into a grid of text cells.

    If `sheet` is None, the visible sheet with the most filled cells is read, since the others tend to be cover pages
    and explanations. A cell that holds an Excel error raises InputError, but #N/A is allowed if `takes_na` is true.
    """
    with _damage_named(source):
        return _read(source, sheet, takes_na)


def tops_of_sheets(source: Source) -> dict[str, Grid]:
    """Read only the first rows of each visible, non-empty sheet, and return them by sheet title."""
    with _damage_named(source):
        tops = {
            name: [list(map(cell_text, row)) for row in sheet.iter_rows(max_row=_TOP_ROWS, values_only=True)]
            for name, sheet in open_sheets(source, computed=True).items()
            if sheet.sheet_state == "visible"
        }
    filled = {name: rows for name, rows in tops.items() if any(cell.strip() for row in rows for cell in row)}
    return {name: Grid(source.name, "workbook", RawCells.from_rows(rows)) for name, rows in filled.items()}


@contextmanager
def _damage_named(source: Source) -> Iterator[None]:
    """Turn any failure to parse the workbook into an InputError that names the file, and silence openpyxl."""
    try:
        # openpyxl warns of styles and extensions, which do not matter here.
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl
        raise source.error(f"not a readable .xlsx workbook: {type(error).__name__}: {error}") from None


def _read(source: Source, sheet: str | None, takes_na: bool) -> Grid:
    sheets = open_sheets(source, computed=False)
    sizes = {name: _count_filled(source, each) for name, each in sheets.items()}
    filled = [name for name in sheets if sizes[name]]
    visible = [name for name in filled if sheets[name].sheet_state == "visible"] or filled
    matches = visible if sheet is None else [name for name in filled if name.casefold() == str(sheet).casefold()]
    if not matches:
        raise source.error(f"has no sheet {'' if sheet is None else f'{sheet!r} '}with content; it has {list(sheets)}")
    chosen = max(matches, key=lambda name: sizes[name])

    rows = list(sheets[chosen].rows)
    if formulas := [(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell.data_type == "f"]:
        rows = list(open_sheets(source, computed=True)[chosen].rows)
    for i, j in formulas:
        if rows[i][j].value is None and rows[i][j].data_type != "str":
            raise source.error("a formula has no saved result; open the file in a spreadsheet and save it", i + 1)
    texts = [[_text(source, cell, takes_na) for cell in row] for row in rows]
    written_width = np.array([_used_width(row) for row in texts])
    _fill_merged(texts, _merged_ranges(source, chosen))
    name = source.name if len(filled) == 1 else f"{source.name}, sheet {chosen!r}"
    grid = Grid(name, "workbook", RawCells.from_rows(texts))
    grid.written_width = written_width[grid.lines - 1]
    if len(matches) > 1:
        grid.notes.append(f"{source.name}: read the sheet {chosen!r} of {matches}; --sheet names another")
    return grid


def _count_filled(source: Source, sheet: "Worksheet") -> int:
    """Count the non-empty cells of a sheet, and raise InputError if the sheet exceeds the size limits.

    No row is stored, so rejecting an oversized sheet takes little memory.
    """
    return sum(len(row) - row.count(None) for row in rows_within_limits(source, sheet.iter_rows(values_only=True)))


def rows_within_limits(source: Source, rows: Iterable[Sequence[object]]) -> Iterator[Sequence[object]]:
    """Yield the rows of a sheet, and raise InputError once there are too many rows or cells.

    Limiting the file's size is not enough: a tiny file can hold one cell at a distant address, and all the empty cells
    before it are then generated.
    """
    n_cells = 0
    for number, row in enumerate(rows, start=1):
        if number > limits.MAX_SHEET_ROWS:
            raise source.error(f"a sheet is limited to {limits.MAX_SHEET_ROWS:,} rows, and this one has more")
        if row:
            n_cells += len(row)
            source.check_unpacked(cells=n_cells)
        yield row


def open_sheets(source: Source, computed: bool) -> dict[str, "Worksheet"]:
    """Open the workbook read-only, and return its sheets by title.

    If `computed` is true, a formula cell gives its saved result. Otherwise it gives the formula.
    """
    from openpyxl import load_workbook  # noqa: PLC0415 (slow to load, and only workbooks need it)

    sheets = load_workbook(io.BytesIO(source.data), read_only=True, data_only=computed).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs declare a smaller size than they write
    return {sheet.title: sheet for sheet in sheets}


def _merged_ranges(source: Source, title: str) -> list[tuple[int, int, int, int]]:
    """Return the merged ranges of a sheet as (left, top, right, bottom), counted from 1.

    They are read directly from the sheet's XML. openpyxl reports them only in a mode that creates an object for every
    cell that they cover.
    """
    from openpyxl.reader.excel import ExcelReader  # noqa: PLC0415 (slow to load)
    from openpyxl.utils import range_boundaries  # noqa: PLC0415

    reader = ExcelReader(io.BytesIO(source.data), read_only=True)
    reader.read_manifest()
    reader.read_workbook()
    path = next(relation.target for sheet, relation in reader.parser.find_sheets() if sheet.name == title)
    return [range_boundaries(found.decode()) for found in _MERGED_RANGE.findall(reader.archive.read(path))]


def _fill_merged(rows: list[list[str]], ranges: list[tuple[int, int, int, int]]) -> None:
    """Copy the value of each merged range into all the cells that it covers, changing `rows` in place.

    A merged range with nothing else in its row is taken to be a title, and is left as it is.
    """
    widths = [_used_width(row) for row in rows]
    first_filled = (next(at for at, cell in enumerate(row) if cell.strip()) for row in rows if _used_width(row))
    margin = min(first_filled, default=0)
    widest = max(widths, default=0)
    for left, top, right, bottom in ranges:
        if top > len(rows) or left > len(rows[top - 1]):
            continue
        is_title = right > left and left == margin + 1 and widths[top - 1] <= left
        right = min(right, widest)
        for at in range(top - 1, 0 if is_title else min(bottom, len(rows))):
            if widths[at]:
                rows[at] += [""] * (right - len(rows[at]))
                rows[at][left - 1 : right] = [rows[top - 1][left - 1]] * (right - left + 1)


def _used_width(row: list[str]) -> int:
    return next((at + 1 for at in reversed(range(len(row))) if row[at].strip()), 0)


def _text(source: Source, cell: "ReadOnlyCell", takes_na: bool) -> str:
    if cell.data_type == "e" and not (takes_na and cell.value == "#N/A"):
        raise source.error(f"cell {cell.coordinate} holds the error {cell.value}", cell.row)
    text = cell_text(cell.value)
    # A code such as 007 is often the number 7 in the format "000".
    if cell.data_type == "n" and text.isdigit() and re.fullmatch("0+", cell.number_format):
        return text.zfill(len(cell.number_format))
    return text
