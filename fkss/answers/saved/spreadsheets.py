"""Writes rows as a CSV or Excel file, and reads them back. Text such as "=A1" is never turned into a formula."""

import csv
import io
import itertools
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from fkss.errors import InputError
from fkss.io.source import Source
from fkss.io.tables.workbook import open_sheets, rows_within_limits
from fkss.io.writing import guarded, unguarded, write_failure_named, write_whole

_MAX_ROWS = 1_048_576
MAX_CHARACTERS = 32_767
_DIGITS_IN_A_CELL = 15
# Only this many columns of a sheet are read back, since they hold all that `fkss verify` checks.
_N_COLUMNS = 4
SUMMARY, SETS, AGENTS, OURS = "Summary", "Sets", "Agents", "fkss"
"""The names of a workbook's sheets. The sheet `OURS` holds the same machine-readable rows as a CSV answer."""
# XML cannot hold control characters. A workbook spells them _xHHHH_, and so must escape that spelling too.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_MAX_COLUMN_WIDTH, _WIDTH_OF_TEXT = 50, 95


class Sheet(NamedTuple):
    """One sheet of an Excel workbook.

    If `has_header` is true, the rows are a table whose first row is the header. Otherwise each row is a label and a
    value.
    """

    name: str
    rows: Sequence[Sequence[object]]
    has_header: bool = True


def write_rows(path: str, rows: Sequence[Sequence[object]], sheets_before: Sequence[Sheet] = ()) -> None:
    """Write rows to `path`: as a workbook if the name ends in .xlsx, and otherwise as CSV.

    In a workbook, `sheets_before` come before the sheet of rows. CSV gets a byte order mark, so that Excel reads it as
    UTF-8. A CSV cell that a spreadsheet would take for a formula is escaped.
    """
    if Path(path).suffix.lower() == ".xlsx":
        with write_failure_named(path, "A workbook also needs room in the folder for temporary files"):
            content = _workbook([*sheets_before, Sheet(OURS, rows)])
        write_whole(path, content)
    else:
        text = io.StringIO()
        csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        write_whole(path, text.getvalue().encode("utf-8-sig"))


def read_sheets(source: Source) -> dict[str, list[list[str]]]:
    """Read a file that `write_rows` wrote, and return a dict from sheet name to rows, with every cell as text.

    A CSV file counts as one sheet named "fkss" (the constant `OURS`). If a workbook has no sheet of that name, its
    first sheet is returned under that name.
    """
    try:
        if not source.is_workbook:
            text = io.StringIO(source.data.decode("utf-8-sig"), newline="")
            return {OURS: [[unguarded(cell) for cell in row] for row in csv.reader(text)]}
        sheets = open_sheets(source, computed=False)
        sheets.setdefault(OURS, next(iter(sheets.values())))
        return {
            name: [
                [_unescaped("" if cell is None else str(cell)) for cell in row]
                for row in rows_within_limits(source, sheet.iter_rows(max_col=_N_COLUMNS, values_only=True))
            ]
            for name, sheet in sheets.items()
            if name in (SUMMARY, SETS, AGENTS, OURS)
        }
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in the codec, csv, zipfile, the XML parser or openpyxl
        raise source.error(f"not a table that fkss wrote: {error}") from None


def agrees_in_a_cell(saved: float, exact: float, error: float = 0.0) -> bool:
    """Return whether `saved` equals `exact` in the 15 digits that a spreadsheet keeps, give or take `error`."""
    last_digit = 10.0 ** (Decimal(exact).adjusted() + 1 - _DIGITS_IN_A_CELL) if exact else 0.0
    return saved == exact or abs(saved - exact) < last_digit + error


def _unescaped(text: str) -> str:
    """Replace each of a workbook's _xHHHH_ escapes with the character that it stands for."""
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)


def _workbook(sheets: Sequence[Sheet]) -> bytes:
    """Return the bytes of an .xlsx file with these sheets. Raise InputError if a sheet or a cell is too large."""
    import openpyxl  # noqa: PLC0415 (slow to load, and only workbooks need it)

    for _, rows, _ in sheets:
        if len(rows) > _MAX_ROWS or any(isinstance(c, str) and len(c) > MAX_CHARACTERS for row in rows for c in row):
            raise InputError(
                f"a sheet holds at most {_MAX_ROWS:,} rows, and a cell {MAX_CHARACTERS:,} characters; "
                "save as .csv or .json"
            )
    book = openpyxl.Workbook(write_only=True)
    bold = openpyxl.styles.Font(bold=True)
    wrapping = openpyxl.styles.Alignment(horizontal="left", vertical="top", wrap_text=True)
    for name, rows, has_header in sheets:
        sheet = book.create_sheet(name)
        for number, width in enumerate(_widths(rows, has_header), start=1):
            sheet.column_dimensions[openpyxl.utils.get_column_letter(number)].width = width
        if has_header:
            sheet.freeze_panes = "A2"
            sheet.auto_filter.ref = f"A1:{openpyxl.utils.get_column_letter(len(rows[0]))}{len(rows)}"
        for number, row in enumerate(rows, start=1):
            cells = [openpyxl.cell.WriteOnlyCell(sheet, _escaped(value)) for value in row]
            for place, cell in enumerate(cells):
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # openpyxl takes a leading = for a formula
                if number == 1 if has_header else place == 0:
                    cell.font = bold
                if not has_header:
                    cell.alignment = wrapping
            if row and not has_header:  # not every program fits a row to its text
                sheet.row_dimensions[number].height = 15 * (1 + len(str(row[-1])) // _WIDTH_OF_TEXT)
            sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _escaped(value: object) -> object:
    """Replace the characters that an Excel cell cannot hold with _xHHHH_ escapes. Return a non-string unchanged."""
    return _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", value) if isinstance(value, str) else value


def _widths(rows: Sequence[Sequence[object]], has_header: bool) -> list[int]:
    """Return a width in characters for each column of a sheet, judged by its first 200 rows."""
    columns = itertools.zip_longest(*rows[:200], fillvalue="")
    widths = [min(4 + max(len(str(cell)) for cell in column), _MAX_COLUMN_WIDTH) for column in columns]
    return widths if has_header else [widths[0], _WIDTH_OF_TEXT]
