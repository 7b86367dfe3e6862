"""Splitting of CSV and other delimited text into cells, with detection of the delimiter."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from fkss.errors import InputError
from fkss.io.source import Source
from fkss.io.tables.decimals import is_missing, is_number
from fkss.io.tables.grid import Batch, Grid, RawCells
from fkss.io.tables.marks import is_mark
from fkss.io.tables.table import likely_header, names_things, shape_of

# In order of preference: a comma turns up inside names and numbers far more often than a tab or a semicolon.
_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
_SPELLED_OUT = {name: mark for mark, name in _NAMES.items()} | {r"\t": "\t"}
_UNIT_SEPARATOR = "\x1f"
_SAMPLE, _SAMPLE_ROWS = 100_000, 200
# Above this many characters, the faster splitter saves more time than importing Arrow costs.
_LARGE = 4_000_000
# Rows in a batch: few enough that a batch is freed before it triggers the garbage collector.
_BATCH = 500


def delimited_grid(source: Source, delimiter: str | None, ragged: bool) -> Grid:
    """Split delimited text into a grid of cells. If `delimiter` is None, detect it from the text.

    `ragged` says that there is no header, and that rows may differ in length.
    """
    text = source.text
    if declared := re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        # Excel's "sep=" line declares the delimiter. Replace it by blank lines, to keep the line numbers.
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
        delimiter = delimiter or declared[1]
    if delimiter is None:
        delimiter = _detect(source, text, ragged)
    delimiter = _SPELLED_OUT.get(delimiter, delimiter)
    if not isinstance(delimiter, str) or (len(delimiter) != 1 and delimiter != "::") or delimiter in '"\n\r':
        raise InputError(f"delimiter must be '::' or one character other than a quote, got {delimiter!r}")
    kind = f"{_NAMES.get(delimiter, repr(delimiter))}-separated table"
    if delimiter == "::":
        text, delimiter = text.replace("::", _UNIT_SEPARATOR), _UNIT_SEPARATOR
    decimal = "," if delimiter == ";" else "."
    grid = Grid(source.name, kind, _split(source, text, delimiter), decimal)
    if not ragged and (top := likely_header(grid) - 1) >= 0:
        *above, rest = text.split("\n", grid.lines[top] - 1)
        if _lacks_a_corner(grid, top, rest, delimiter):
            corner = '"" ' if delimiter == " " else delimiter
            kind += " whose header has no cell for the row names"
            return Grid(source.name, kind, _split(source, "\n".join([*above, corner + rest]), delimiter), decimal)
    return grid


def _lacks_a_corner(grid: Grid, top: int, text: str, delimiter: str) -> bool:
    """Return whether the row `top` is a header that lacks its top-left cell, as in the output of R's write.table.

    In such a file, every later row starts with a distinct row name and is one cell longer than the header. A title
    line, or row names that contain the delimiter, can give the same shape. So further evidence is required, such as
    quoted or numbered row names. `text` is the file's text, starting at the row `top`.
    """
    header = grid.row(top)
    rows_are_one_wider = np.all(grid.width[top + 1 :] == grid.width[top] + 1)
    if "" in header or grid.used_width[top + 1] != len(header) + 1 or not rows_are_one_wider:
        return False
    rows = [grid.row(row) for row in range(top + 1, min(len(grid), top + _SAMPLE_ROWS))]
    names = [row[0] for row in rows]
    if len(set(names) - {""}) < len(rows) or names_things(names[0]):
        return False
    is_quoted = bool(re.match(rf'\s*("[^"\n]*"{re.escape(delimiter)})*"[^"\n]*"\W*?\n"', text))
    first, others = rows[0][1:], {cell for row in rows[1:] for cell in row[1:]}
    has_marks = all(map(is_mark, others or first))
    if len(header) == 1:
        return is_quoted and has_marks and all(map(is_mark, first))
    is_numbered = len(set(map(shape_of, names))) == 1 < len(names) and names[0][-1].isdecimal()
    is_alike = is_mark if has_marks else is_number
    is_data = all(cell in others or is_missing(cell) or is_alike(cell) for cell in first)
    if delimiter in "\t ":
        return is_numbered or (is_data and len(rows) > 1) or (is_quoted and (delimiter == " " or is_data))
    is_counted = is_numbered and names[0].isdecimal()
    return is_counted or (is_data and (is_quoted or (has_marks and len(rows) > 1)))


def _split(source: Source, text: str, delimiter: str) -> RawCells:
    """Split the text into cells, with the faster Arrow splitter if the text is large and has no quotes."""
    if len(text) > _LARGE:
        from fkss.io.tables.unquoted import split_unquoted  # noqa: PLC0415 (see _LARGE)

        if raw := split_unquoted(text, delimiter):
            return raw
    try:
        return RawCells.from_batches(_batches(source, text, delimiter))
    except InputError:
        # The csv module takes a space after a closing quote for an error.
        tidied = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
        return RawCells.from_batches(_batches(source, tidied, delimiter))


def _batches(source: Source, text: str, delimiter: str) -> Iterator[Batch]:
    """Parse the text with the csv module, and yield its rows in batches, which avoids a Python loop over rows."""
    # A StringIO would hold four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        first = reader.line_num + 1
        rows: list[list[str]] = []
        try:
            rows.extend(itertools.islice(reader, _BATCH))
        except csv.Error as error:
            line = first + sum(_heights(rows))
            raise source.error(f"a quote is not closed where its cell ends ({error})", line) from None
        one_line_each = reader.line_num + 1 - first == len(rows)
        lines_before = np.arange(len(rows)) if one_line_each else np.cumsum([0, *_heights(rows[:-1])])
        yield Batch(first + lines_before, rows)
        if len(rows) < _BATCH:
            return


def _heights(rows: list[list[str]]) -> list[int]:
    """Return the number of lines that each row takes in the file, since a quoted cell may span several."""
    return [1 + "".join(row).count("\n") for row in rows]


def _choose_separator(marks: list[str], lines: list[str]) -> str:
    """Choose a table's delimiter among the candidate characters `marks`, which are in order of preference.

    The first candidate normally wins. But if it is absent from the header, it probably separates items inside a cell.
    Another candidate then wins, provided that it occurs the same number of times on every line.
    """
    rows = [line for line in lines if any(mark in line for mark in marks)]
    steady = [mark for mark in marks if len({row.count(mark) for row in rows}) == 1]
    return steady[0] if steady and marks[0] not in rows[0] else marks[0]


def _unusual_separator(lines: list[str], best_share: float) -> str | None:
    """Return "::" (as in MovieLens) or a space (as in edge lists) if that seems to be the delimiter, or else None.

    `best_share` is the fraction of the lines that contain the most widespread of the usual delimiters: tab, semicolon,
    comma and bar. Comment lines are ignored in the test for spaces.
    """
    if lines and all("::" in line for line in lines[:-1] or lines) and best_share < 1:
        return "::"
    data = [line for line in lines if not line.startswith(("#", "%"))]
    has_only_spaces = not any(mark in line for line in data for mark in "\t;,|")
    return " " if has_only_spaces and data and all(" " in line.strip() for line in data[-20:-1] or data) else None


def _detect(source: Source, text: str, ragged: bool) -> str:
    """Guess a table's delimiter: the candidate character that occurs outside quotes in the most lines.

    `ragged` says that rows may differ in length. In that case, raise InputError if the guess is ambiguous.
    """
    lines = [line for line in re.sub(r'"[^"]*"', '""', text[:_SAMPLE]).split("\n") if line.strip()]
    shares = {mark: sum(mark in line.strip(" ") for line in lines) / max(len(lines), 1) for mark in "\t;,|"}
    if not ragged and (other := _unusual_separator(lines, max(shares.values()))):
        return other
    if ragged:
        shares["\t"] = sum("\t" in line.strip() for line in lines) / max(len(lines), 1)
    likely = [mark for mark, share in shares.items() if share > 0 and share >= 0.75 * max(shares.values())]
    if ragged and len(likely) > 1:
        raise source.error(f"both {likely[0]!r} and {likely[1]!r} could separate the items; choose with --delimiter")
    if likely:
        return _choose_separator(likely, lines[:-1] if len(text) > _SAMPLE else lines)
    if not ragged or not any(" " in line.strip() for line in lines):
        return ","
    if all(line.replace(" ", "").isdigit() for line in lines):
        return " "
    raise source.error("the lines hold spaces and no other separator; choose --delimiter space or --delimiter comma")
