"""Excel workbooks."""

import io
import re
import warnings
from typing import TYPE_CHECKING

from fkss.errors import InputError
from fkss.io.source import Source
from fkss.io.tables.grid import Grid, RawCells, cell_text

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet.worksheet import Worksheet


def is_workbook(source: Source) -> bool:
    """A workbook is a zip archive."""
    return source.data.startswith(b"PK\x03\x04")


def workbook_grid(source: Source, sheet: str | None) -> Grid:
    """The named sheet, or else the one with the most content: the others tend to be covers and notes."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            return _read(source, sheet)
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl
        raise source.error(f"not a readable .xlsx workbook: {type(error).__name__}: {error}") from None


def _read(source: Source, sheet: str | None) -> Grid:
    sheets = open_sheets(source, computed=False)
    sizes = {name: sum(cell.value is not None for row in each.rows for cell in row) for name, each in sheets.items()}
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
    texts = [[_text(source, cell) for cell in row] for row in rows]
    name = source.name if len(filled) == 1 else f"{source.name}, sheet {chosen!r}"
    grid = Grid(name, "workbook", RawCells.from_rows(texts))
    if len(matches) > 1:
        grid.notes.append(f"{source.name}: read the sheet {chosen!r} of {matches}; --sheet names another")
    return grid


def open_sheets(source: Source, computed: bool) -> dict[str, "Worksheet"]:
    """By their titles. With `computed`, a formula's cell holds its saved result."""
    from openpyxl import load_workbook  # noqa: PLC0415 (slow to load, and only workbooks need it)

    sheets = load_workbook(io.BytesIO(source.data), read_only=True, data_only=computed).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs declare a smaller size than they write
    return {sheet.title: sheet for sheet in sheets}


def _text(source: Source, cell: "ReadOnlyCell") -> str:
    if cell.data_type == "e":
        raise source.error(f"cell {cell.coordinate} holds the error {cell.value}", cell.row)
    text = cell_text(cell.value)
    # A code such as 007 is often the number 7 in the format "000".
    if cell.data_type == "n" and text.isdigit() and re.fullmatch("0+", cell.number_format):
        return text.zfill(len(cell.number_format))
    return text
