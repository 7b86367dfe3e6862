"""Writes rows as CSV or as a workbook, and reads them back. Text stays text in both."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from fkss.errors import InputError
from fkss.io.source import Source
from fkss.io.tables.workbook import is_workbook, open_sheets
from fkss.io.writing import guarded, unguarded, write_whole

_MOST_ROWS = 1_048_576
_MOST_CHARACTERS = 32_767
# XML cannot hold control characters. A workbook spells them _xHHHH_, and so must escape that spelling too.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def write_rows(path: str, rows: Sequence[Sequence[object]]) -> None:
    """A workbook if the name ends in .xlsx, and otherwise CSV, marked as UTF-8 for Excel's sake."""
    if Path(path).suffix.lower() == ".xlsx":
        write_whole(path, _workbook(rows))
    else:
        write_whole(path, _csv_text(rows).encode("utf-8-sig"))


def _csv_text(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue()


def read_rows(source: Source) -> list[list[str]]:
    """The inverse of `write_rows`, with every cell as text."""
    try:
        if not is_workbook(source):
            text = io.StringIO(source.data.decode("utf-8-sig"), newline="")
            return [[unguarded(cell) for cell in row] for row in csv.reader(text)]
        first_sheet = next(iter(open_sheets(source, computed=False).values()))
        rows = first_sheet.iter_rows(values_only=True)
        return [[_unescaped("" if cell is None else str(cell)) for cell in row] for row in rows]
    except Exception as error:  # a damaged file fails in the codec, csv, zipfile, the XML parser or openpyxl
        raise source.error(f"not a table that fkss wrote: {error}") from None


def _unescaped(text: str) -> str:
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)


def _workbook(rows: Sequence[Sequence[object]]) -> bytes:
    import openpyxl  # noqa: PLC0415 (slow to load, and only workbooks need it)

    if len(rows) > _MOST_ROWS or any(isinstance(c, str) and len(c) > _MOST_CHARACTERS for row in rows for c in row):
        raise InputError(
            f"a sheet holds {_MOST_ROWS:,} rows of {_MOST_CHARACTERS:,} characters a cell; save as .csv or .json"
        )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("fkss")

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = openpyxl.cell.WriteOnlyCell(sheet, _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        text.data_type = "s"  # openpyxl takes a leading = for a formula
        return text

    for row in rows:
        sheet.append([cell(value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
