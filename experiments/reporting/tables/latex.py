"""A table as LaTeX that fits the page of a plain article, and needs only booktabs.

Long texts are wrapped. What is still too wide or too long goes on in further tabulars, each with the key columns.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from experiments.reporting.tables.cells import Column
from experiments.reporting.tables.tex_text import UNKNOWN_CHARACTER, escaped, width_in_em, wrapped

# An article's text is at least this wide and high in \footnotesize, with room for a caption, at 10 to 12 pt.
_PAGE_EM = 39.0
_PAGE_LINES = 38
_PADDING_EM = 0.3
_KEYS_EM = 20.0
_TEXT_EM = 12.0
_HEADING_EM = 4.0
_BOLD = 1.16
_MAX_LINES = 8


class _SetColumn(NamedTuple):
    """A column with its heading and each cell as lines of LaTeX."""

    group: str
    heading: list[str]
    cells: list[list[str]]
    align: str
    width: float


def latex_of(columns: list[Column], n_keys: int) -> str:
    """The first `n_keys` columns are in every part."""
    keys = [_set(column, min(_TEXT_EM, _KEYS_EM / n_keys)) for column in columns[:n_keys]]
    others = [_set(column, _TEXT_EM) for column in columns[n_keys:]]
    tabulars = [
        _tabular([*keys, *part], rows)
        for part in _side_by_side(others, _PAGE_EM - _width(keys))
        for rows in _pages(keys, part)
    ]
    body = "\n\\par\\medskip\n".join(tabulars)
    definitions = UNKNOWN_CHARACTER if "\\fkssChar" in body else ""
    opening = f"\\begingroup\\footnotesize\\setlength{{\\tabcolsep}}{{{_PADDING_EM}em}}{definitions}%"
    return "\n".join([opening, body, "\\par\\endgroup\n"])


def _set(column: Column, most_em: float) -> _SetColumn:
    cells, width = [], 0.0
    for text, is_bold in column.cells:
        lines = [text] if column.is_numeric else _lines(text, most_em)
        width = max(width, max(map(width_in_em, lines)) * (_BOLD if is_bold else 1))
        lines = [f"$-${escaped(text[1:])}"] if column.is_numeric and text[:1] == "-" else list(map(escaped, lines))
        cells.append([f"\\textbf{{{line}}}" if is_bold else line for line in lines])
    longest_word = min(max(map(width_in_em, column.name.split()), default=0), most_em)
    heading = _lines(column.name, max(width, _HEADING_EM, longest_word))
    width = max(width, *map(width_in_em, heading)) + 2 * _PADDING_EM
    return _SetColumn(column.group, list(map(escaped, heading)), cells, "r" if column.is_numeric else "l", width)


def _lines(text: str, most_em: float) -> list[str]:
    lines = wrapped(text, most_em)
    return lines if len(lines) <= _MAX_LINES else [*lines[: _MAX_LINES - 1], "…"]


def _width(columns: Sequence[_SetColumn]) -> float:
    return sum(column.width for column in columns)


def _side_by_side(columns: list[_SetColumn], room: float) -> Iterator[list[_SetColumn]]:
    """As many as fit in each part. Those under one heading stay together, if they can."""
    part: list[_SetColumn] = []
    for group, members in itertools.groupby(columns, key=lambda column: column.group):
        together = list(members)
        for block in [together] if group and _width(together) <= room else ([each] for each in together):
            if part and _width(part + block) > room:
                yield part
                part = []
            part += block
    yield part


def _pages(keys: list[_SetColumn], part: list[_SetColumn]) -> Iterator[list[int]]:
    """The rows of each tabular. One that is empty beyond its keys is left out."""
    page: list[int] = []
    shared_lines = max((len(lines) for lines, _ in _headings(part)), default=0)
    room = most = _PAGE_LINES - shared_lines - max(len(column.heading) for column in keys + part)
    for row in range(len(keys[0].cells)):
        if part and not any(any(column.cells[row]) for column in part):
            continue
        height = max(len(column.cells[row]) for column in keys + part)
        if page and height > room:
            yield page
            page, room = [], most
        page.append(row)
        room -= height
    if page or not keys[0].cells:
        yield page


def _tabular(columns: list[_SetColumn], rows: list[int]) -> str:
    lines = [f"\\noindent\\begin{{tabular}}{{{''.join(column.align for column in columns)}}}", r"\toprule"]
    if any(column.group for column in columns):
        lines += _shared_headings(columns)
    lines += [" & ".join(_stacked(column.heading, column.align, "b") for column in columns) + r" \\", r"\midrule"]
    lines += [" & ".join(_stacked(each.cells[row], each.align, "t") for each in columns) + r" \\" for row in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _headings(columns: list[_SetColumn]) -> Iterator[tuple[list[str], int]]:
    """The lines of each shared heading, and the number of columns under it."""
    for group, members in itertools.groupby(columns, key=lambda column: column.group):
        under = list(members)
        yield [escaped(line) for line in _lines(group, _width(under) - 2 * _PADDING_EM)], len(under)


def _shared_headings(columns: list[_SetColumn]) -> list[str]:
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
