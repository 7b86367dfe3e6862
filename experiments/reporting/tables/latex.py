"""Typesets a table as LaTeX that fits the page of a plain article, and needs only the package booktabs.

Long texts are wrapped. A table that is still too wide or too long is split into several tabulars, each of which repeats
the key columns.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from experiments.reporting.tables.tex_text import UNKNOWN_CHARACTER, escaped, width_in_em, wrapped

# An article's text is at least this wide and high in \footnotesize, with room for a caption, at 10 to 12 pt.
_PAGE_EM = 39.0
_PAGE_LINES = 38
_PADDING_EM = 0.3
_KEYS_EM = 20.0
_TEXT_EM = 12.0
_HEADING_EM = 4.0
_BOLD_WIDENING = 1.16
_MAX_LINES = 8


class Cell(NamedTuple):
    """One entry of a table as plain text, not yet escaped for any format."""

    text: str
    is_bold: bool = False


class Column(NamedTuple):
    """One column of a table as plain text. `group` is a heading that it shares with its neighbours, or empty."""

    group: str
    name: str
    cells: list[Cell]
    is_numeric: bool


class _TexColumn(NamedTuple):
    """A typeset column: its heading and each cell as lines of LaTeX, and its width in em."""

    group: str
    heading: list[str]
    cells: list[list[str]]
    align: str
    width: float


def latex_of(columns: list[Column], n_keys: int) -> str:
    """Return the LaTeX for a table. If the table must be split, each part repeats the first `n_keys` columns."""
    keys = [_typeset(column, min(_TEXT_EM, _KEYS_EM / n_keys)) for column in columns[:n_keys]]
    others = [_typeset(column, _TEXT_EM) for column in columns[n_keys:]]
    tabulars = [
        _tabular([*keys, *part], rows)
        for part in _side_by_side(others, _PAGE_EM - _width(keys))
        for rows in _pages(keys, part)
    ]
    body = "\n\\par\\medskip\n".join(tabulars)
    definitions = UNKNOWN_CHARACTER if "\\fkssChar" in body else ""
    opening = f"\\begingroup\\footnotesize\\setlength{{\\tabcolsep}}{{{_PADDING_EM}em}}{definitions}%"
    return "\n".join([opening, body, "\\par\\endgroup\n"])


def _typeset(column: Column, max_em: float) -> _TexColumn:
    """Escape a column's heading and cells, and wrap its texts to a width of `max_em`."""
    cells, width = [], 0.0
    for text, is_bold in column.cells:
        lines = [text] if column.is_numeric else _lines(text, max_em)
        width = max(width, max(map(width_in_em, lines)) * (_BOLD_WIDENING if is_bold else 1))
        lines = [f"$-${escaped(text[1:])}"] if column.is_numeric and text[:1] == "-" else list(map(escaped, lines))
        cells.append([f"\\textbf{{{line}}}" if is_bold else line for line in lines])
    longest_word = min(max(map(width_in_em, column.name.split()), default=0), max_em)
    heading = _lines(column.name, max(width, _HEADING_EM, longest_word))
    width = max(width, *map(width_in_em, heading)) + 2 * _PADDING_EM
    return _TexColumn(column.group, list(map(escaped, heading)), cells, "r" if column.is_numeric else "l", width)


def _lines(text: str, max_em: float) -> list[str]:
    lines = wrapped(text, max_em)
    return lines if len(lines) <= _MAX_LINES else [*lines[: _MAX_LINES - 1], "…"]


def _width(columns: Sequence[_TexColumn]) -> float:
    return sum(column.width for column in columns)


def _side_by_side(columns: list[_TexColumn], room: float) -> Iterator[list[_TexColumn]]:
    """Split the columns into parts that are at most `room` em wide.

    Columns under one shared heading stay in one part, if they fit.
    """
    part: list[_TexColumn] = []
    for group, members in itertools.groupby(columns, key=lambda column: column.group):
        together = list(members)
        for block in [together] if group and _width(together) <= room else ([each] for each in together):
            if part and _width(part + block) > room:
                yield part
                part = []
            part += block
    yield part


def _pages(keys: list[_TexColumn], part: list[_TexColumn]) -> Iterator[list[int]]:
    """Split the rows into pages, and yield each page's row indices. Rows that are empty in `part` are left out."""
    page: list[int] = []
    shared_lines = max((len(lines) for lines, _ in _headings(part)), default=0)
    room = full_page = _PAGE_LINES - shared_lines - max(len(column.heading) for column in keys + part)
    for row in range(len(keys[0].cells)):
        if part and not any(any(column.cells[row]) for column in part):
            continue
        height = max(len(column.cells[row]) for column in keys + part)
        if page and height > room:
            yield page
            page, room = [], full_page
        page.append(row)
        room -= height
    if page or not keys[0].cells:
        yield page


def _tabular(columns: list[_TexColumn], rows: list[int]) -> str:
    lines = [f"\\noindent\\begin{{tabular}}{{{''.join(column.align for column in columns)}}}", r"\toprule"]
    if any(column.group for column in columns):
        lines += _shared_headings(columns)
    lines += [" & ".join(_stacked(column.heading, column.align, "b") for column in columns) + r" \\", r"\midrule"]
    lines += [" & ".join(_stacked(each.cells[row], each.align, "t") for each in columns) + r" \\" for row in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _headings(columns: list[_TexColumn]) -> Iterator[tuple[list[str], int]]:
    """Yield the lines of each shared heading, and the number of columns under it."""
    for group, members in itertools.groupby(columns, key=lambda column: column.group):
        under = list(members)
        yield [escaped(line) for line in _lines(group, _width(under) - 2 * _PADDING_EM)], len(under)


def _shared_headings(columns: list[_TexColumn]) -> list[str]:
    headings, rules, first = [], [], 1
    for lines, span in _headings(columns):
        headings.append(f"\\multicolumn{{{span}}}{{c}}{{{_stacked(lines, 'c', 'b')}}}")
        if any(lines):
            rules.append(f"\\cmidrule(lr){{{first}-{first + span - 1}}}")
        first += span
    return [" & ".join(headings) + r" \\", " ".join(rules)]


def _stacked(lines: list[str], align: str, anchor: str) -> str:
    if len(lines) == 1:
        return lines[0]
    return f"\\begin{{tabular}}[{anchor}]{{@{{}}{align}@{{}}}}" + r" \\ ".join(lines) + r"\end{tabular}"
