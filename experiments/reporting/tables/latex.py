"""Typesets a table as LaTeX that fits a page of the standard article class, and needs only the package booktabs.

Long texts are wrapped. A table that is still too wide or too long is split into several tabulars, each of which repeats
the leading columns that identify a row.
"""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# An article's text is at least this wide and high in \footnotesize, with room for a caption, at 10 to 12 pt.
_PAGE_EM = 39.0
_PAGE_LINES = 38
_PADDING_EM = 0.3
_KEYS_EM = 20.0
_TEXT_EM = 12.0
_HEADING_EM = 4.0
_BOLD_WIDENING = 1.16
_MAX_LINES = 8

_GREEK_NAMES = """
    alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi chi psi
    omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
"""
_MATHS = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
_MATHS |= {"×": "times", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "±": "pm", "·": "cdot"}
_MATHS |= {"→": "rightarrow", "←": "leftarrow", "∞": "infty", "µ": "mu", "ς": "varsigma", "ℓ": "ell"}
_COMMANDS = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "<": "textless", ">": "textgreater"}
_COMMANDS |= {"|": "textbar", "…": "dots", "–": "textendash", "—": "textemdash", "‘": "textquoteleft"}
_COMMANDS |= {"’": "textquoteright", "“": "textquotedblleft", "”": "textquotedblright", "ß": "ss", "ı": "i"}
_COMMANDS |= {"æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"}
_ESCAPES = (
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: f"\\{name}{{}}" for char, name in _COMMANDS.items()}
    | {char: f"$\\{name}$" for char, name in _MATHS.items()}
    # At the start of a row, the first two would be read as arguments of the \\ before them. The others form ligatures.
    | {"[": "{[}", "*": "{*}", "-": "{-}", "`": "{`}", "'": "{'}"}
    | {'"': '\\texttt{"}', "−": "$-$", "²": "$^2$", "³": "$^3$", "°": "$^\\circ$"}
)
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)

_UNKNOWN_CHARACTER = r"\providecommand{\fkssChar}[2]{{[}U+#1]}"
"""The default definition of the macro for a character that LaTeX's own fonts lack.

Its arguments are the code point, which it prints, and the character. A document with the fonts may print that instead.
"""
_UNKNOWN_EM = 5.5
# No character of Computer Modern is wider than its class here.
_EM = dict.fromkeys(" .,:;!il'[]|", 0.34) | dict.fromkeys("()fjrst-I", 0.4) | dict.fromkeys("0123456789acegoz_/*", 0.5)
_EM |= dict.fromkeys("bdhknpquvxy", 0.56) | dict.fromkeys("mMW%#—…æÆœŒ→←∞", 1.05)
_OTHER_EM = 0.8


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
    definitions = _UNKNOWN_CHARACTER if "\\fkssChar" in body else ""
    opening = f"\\begingroup\\footnotesize\\setlength{{\\tabcolsep}}{{{_PADDING_EM}em}}{definitions}%"
    return "\n".join([opening, body, "\\par\\endgroup\n"])


def _typeset(column: Column, max_em: float) -> _TexColumn:
    """Escape a column's heading and cells, and wrap its texts to a width of `max_em`."""
    cells, width = [], 0.0
    for text, is_bold in column.cells:
        lines = [text] if column.is_numeric else _lines(text, max_em)
        width = max(width, max(map(_width_in_em, lines)) * (_BOLD_WIDENING if is_bold else 1))
        lines = [f"$-${_escaped(text[1:])}"] if column.is_numeric and text[:1] == "-" else list(map(_escaped, lines))
        cells.append([f"\\textbf{{{line}}}" if is_bold else line for line in lines])
    longest_word = min(max(map(_width_in_em, column.name.split()), default=0), max_em)
    heading = _lines(column.name, max(width, _HEADING_EM, longest_word))
    width = max(width, *map(_width_in_em, heading)) + 2 * _PADDING_EM
    return _TexColumn(column.group, list(map(_escaped, heading)), cells, "r" if column.is_numeric else "l", width)


def _lines(text: str, max_em: float) -> list[str]:
    lines = _wrapped(text, max_em)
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
    """Split a table's rows into pages, and yield the row indices for each page.

    The table consists of the columns `keys`, which identify a row, and the data columns `part`. A row is left out if
    all its data cells are empty.
    """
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
    """For each heading that spans adjacent columns, yield its lines of text and the number of columns under it."""
    for group, members in itertools.groupby(columns, key=lambda column: column.group):
        under = list(members)
        yield [_escaped(line) for line in _lines(group, _width(under) - 2 * _PADDING_EM)], len(under)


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


def _escaped(text: str) -> str:
    """Escape text for LaTeX. A character that LaTeX's own fonts lack is replaced by its code point."""
    return "".join(_known(char) or _by_code_point(char) for char in unicodedata.normalize("NFC", text))


def _width_in_em(text: str) -> float:
    """Return an upper bound on the width of a text in Computer Modern, in em."""
    return sum(_EM.get(char, _OTHER_EM) if _known(char) else _UNKNOWN_EM for char in text)


def _wrapped(text: str, max_em: float) -> list[str]:
    """Break a text into lines that are at most `max_em` wide.

    Lines break after a space or a punctuation mark. A word is split only if it is too long for any line.
    """
    lines = [""]
    for word in re.findall(r"[^ ,_/=-]*[ ,_/=-]*", unicodedata.normalize("NFC", text)):
        for piece in [word] if _width_in_em(word.rstrip()) <= max_em else word:
            if lines[-1] and _width_in_em((lines[-1] + piece).rstrip()) > max_em:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def _known(char: str) -> str | None:
    """Return the LaTeX for a character, or None if LaTeX's own fonts lack it."""
    if char in _ESCAPES:
        return _ESCAPES[char]
    if " " <= char <= "~":
        return char
    letter, *accents = list(unicodedata.normalize("NFD", char))
    if len(accents) == 1 and accents[0] in _ACCENTS and letter.isascii() and letter.isalpha():
        return "\\" + _ACCENTS[accents[0]] + ("{\\i}" if letter == "i" and accents[0] < "\u0320" else f"{{{letter}}}")
    return None


def _by_code_point(char: str) -> str:
    return f"\\fkssChar{{{ord(char):04X}}}{{{char if char.isprintable() else ''}}}"
