"""Reads a selection that the user proposes (a "plan"), from the command line or from a file in any common layout."""

import contextlib
import difflib
import os
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from pathlib import Path

from fkss.answers.saved.document import read_answer
from fkss.arrays import Ints
from fkss.errors import InputError
from fkss.io.json_documents import parse_json
from fkss.io.source import Source
from fkss.io.tables.delimited import delimited_grid
from fkss.io.tables.marks import YES, is_mark
from fkss.io.tables.table import match_key
from fkss.io.tables.workbook import workbook_grid
from fkss.model.decided import columns_named, split_names

_FLAG_COLUMNS = ("selected", "chosen", "select", "in plan", "plan")
_HEADERS = ("set", "sets", "site", "sites", "name", "id", "label", "selection", *_FLAG_COLUMNS)


def read_plan(given: str, labels: Sequence[Hashable]) -> tuple[Ints, list[str]]:
    """Read a selection that the user proposes, and return the indices of its sets in `labels`, and a list of warnings.

    `given` is either a file name or a comma-separated list of set names. The warnings report any guess that was made
    about the file's layout.
    """
    known = set(map(str, labels))
    notes: list[str] = []
    if given == "-" or os.path.isfile(given) or (given not in known and "," not in given and Path(given).suffix):
        source = Source(given)
        names, where = _names_in(source, known, notes), source.name
    else:
        names, where = split_names([given], known), "--selection"
    if not names:
        raise InputError(f"{where}: a plan needs at least one set, got none")
    columns = columns_named(where, names, labels)
    column, times = Counter(columns.tolist()).most_common(1)[0]
    if times > 1:
        raise InputError(f"{where}: a plan may hold each set once, got {labels[column]!r} {times} times")
    return columns, notes


def _names_in(source: Source, known: set[str], notes: list[str]) -> Sequence[Hashable]:
    """Return the set names that a user's file lists. It may be a saved answer, a JSON list, a plain list or a table.

    `known` holds the instance's set names. In a table, the names are taken from the column that has the most known
    names. If there is also a yes/no column with a title such as "selected", only the rows marked yes are taken. A
    warning is appended to `notes` if a header had to be guessed.
    """
    with contextlib.suppress(InputError, KeyError):
        return read_answer(source)["selected"]
    if source.is_workbook:
        grid = workbook_grid(source, None)
    elif source.text.lstrip()[:1] in ("[", "{") and source.suffix in (".json", ""):
        document = parse_json(source)
        names = document.get("selected") if isinstance(document, dict) else document
        if not isinstance(names, list):
            raise source.error('a plan in JSON must be a list of names, or have one under "selected"')
        return names
    else:
        lines = [line.strip() for line in source.text.splitlines() if line.strip()]
        if 2 * sum(line in known for line in lines) >= len(lines):  # then a space or a comma is part of a name
            return _below_header(lines, known, source, notes)
        if known.issuperset(source.text.split()):
            return source.text.split()
        grid = delimited_grid(source, None if re.search("[,;\t|]", source.text) else ",", ragged=True)
    rows = [grid.row(index) for index in range(len(grid))]
    if len(rows) == 1:
        return [cell for cell in rows[0] if cell]
    width = max(map(len, rows))
    columns = [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]
    names = max(columns, key=lambda column: len(known.intersection(column)))
    for header, *marks in columns:
        if match_key(header) in _FLAG_COLUMNS and header != names[0] and all(map(is_mark, marks)):
            return [name for name, mark in zip(names[1:], marks, strict=True) if YES.fullmatch(mark)]
    return _below_header([name for name in names if name], known, source, notes)


def _below_header(names: list[str], known: set[str], source: Source, notes: list[str]) -> list[str]:
    """Return a list of set names without its first entry, if that entry looks like a column header.

    The first entry is taken for a header unless it is a `known` set name, a number, or a likely misspelling of a set
    name. If the dropped entry is not a common header such as "name", a warning is appended to `notes`.
    """
    if len(names) < 2 or names[0] in known:
        return names
    if match_key(names[0]) in _HEADERS:
        return names[1:]
    if names[0].isdigit() or difflib.get_close_matches(names[0].casefold(), map(str.casefold, known), 1, 0.65):
        return names
    notes.append(f"{source.name}: {names[0]!r} is not the name of a set, and is taken as a header")
    return names[1:]
