"""CSV and its relatives, as people save them."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from fkss.errors import InputError
from fkss.io.source import Source
from fkss.io.tables.grid import Batch, Grid, RawCells

# In order of preference: a comma turns up inside names and numbers far more often than the first two.
_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
_SPELLED_OUT = {name: mark for mark, name in _NAMES.items()} | {r"\t": "\t"}
_SAMPLE = 100_000
# From this many characters on, the faster splitter repays the time that Arrow takes to load.
_LARGE = 4_000_000
# Few enough that a batch is gone before the garbage collector first looks at it.
_BATCH = 500


def delimited_grid(source: Source, delimiter: str | None, ragged: bool) -> Grid:
    """`ragged` says that there is no header, and that rows may differ in length."""
    text = source.text
    if declared := re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        # Excel's own declaration. Blank lines take its place, which keeps the line numbers.
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
        delimiter = delimiter or declared[1]
    if delimiter is None:
        delimiter = _detect(source, text, ragged)
    delimiter = _SPELLED_OUT.get(delimiter, delimiter)
    if not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\n\r':
        raise InputError(f"delimiter must be one character other than a quote, got {delimiter!r}")
    kind = f"{_NAMES.get(delimiter, repr(delimiter))}-separated table"
    return Grid(source.name, kind, _split(source, text, delimiter), "," if delimiter == ";" else ".")


def _split(source: Source, text: str, delimiter: str) -> RawCells:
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
    """In batches, so that no Python code runs for each row."""
    # A StringIO would hold four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        first = reader.line_num + 1
        rows: list[list[str]] = []
        try:
            rows.extend(itertools.islice(reader, _BATCH))
        except csv.Error as error:
            raise source.error(
                f"a quote is not closed where its cell ends ({error})", first + sum(_heights(rows))
            ) from None
        one_line_each = reader.line_num + 1 - first == len(rows)
        lines_before = np.arange(len(rows)) if one_line_each else np.cumsum([0, *_heights(rows[:-1])])
        yield Batch(first + lines_before, rows)
        if len(rows) < _BATCH:
            return


def _heights(rows: list[list[str]]) -> list[int]:
    """A quoted cell may span lines."""
    return [1 + "".join(row).count("\n") for row in rows]


def _detect(source: Source, text: str, ragged: bool) -> str:
    """The separator that the most lines hold outside quotes."""
    lines = [line for line in re.sub(r'"[^"]*"', '""', text[:_SAMPLE]).split("\n") if line.strip()]
    shares = {mark: sum(mark in line.strip(" ") for line in lines) / max(len(lines), 1) for mark in "\t;,|"}
    if ragged:
        shares["\t"] = sum("\t" in line.strip() for line in lines) / max(len(lines), 1)
    likely = [mark for mark, share in shares.items() if share > 0 and share >= 0.75 * max(shares.values())]
    if ragged and len(likely) > 1:
        raise source.error(f"both {likely[0]!r} and {likely[1]!r} could separate the items; choose with --delimiter")
    if likely:
        return likely[0]
    if not ragged or not any(" " in line.strip() for line in lines):
        return ","
    if all(line.replace(" ", "").isdigit() for line in lines):
        return " "
    raise source.error("the lines hold spaces and no other separator; choose --delimiter space or --delimiter comma")
