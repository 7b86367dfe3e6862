"""Parsing of numbers in table cells, where the decimal mark may be a point or a comma, so that 1,234 is ambiguous."""

import re
from collections.abc import Callable

import numpy as np

from fkss.arrays import Floats
from fkss.io.formats.numeric_lines import NUMBER
from fkss.io.tables.grid import Cells

_PLAIN = re.compile(NUMBER)
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_OTHER_MARK = {".": ",", ",": "."}
# For each decimal mark, the pattern of a number with thousands separators.
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}([{other} '’\u00a0\u202f])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[{mark}][0-9]+)?")
    for mark, other in _OTHER_MARK.items()
}


def numbers(
    cells: Cells, decimal: str | None, below_thousand: bool = False, place: Callable[[int], str] | None = None
) -> Floats:
    """Parse a row or column of cells as numbers, with NaN for an empty cell.

    All cells must use the same decimal mark, a point or a comma. It is `decimal` if that is given. Otherwise it is
    taken from the first cell that shows it unambiguously, or else from the custom for the file's type. A cell such as
    1,234 is ambiguous: without `decimal`, it is read as a fraction if the comma is the decimal mark, and raises
    InputError if not. A cell that is not a finite number also raises InputError.

    `below_thousand` says that all values are below 1000, so that no cell has a thousands separator. `place` maps a
    cell's index to words that locate it in an error message. By default, the message names the column.
    """
    grid = cells.grid
    texts, codes = grid.distinct(cells.codes)
    texts = [text.replace("\u2212", "-") for text in texts]
    marked = [index for index, text in enumerate(texts) if "." in text or "," in text]
    ambiguous = {index for index in marked if _AMBIGUOUS.fullmatch(texts[index])}

    def fail(index: int, cause: str) -> Exception:
        at = int(np.argmax(codes == index))
        where = place(at) if place else f"in {cells.name!r}"
        return grid.error(f"{texts[index]!r} {where} {cause}", cells.lines[at])

    mark = decimal
    if mark is None:
        telling = next((texts[index] for index in marked if below_thousand or index not in ambiguous), None)
        mark = grid.usual_decimal if telling is None else _mark_of(telling, below_thousand)
        for index in sorted(ambiguous):
            if mark not in texts[index]:
                raise fail(index, "is ambiguous: a decimal, or thousands? Give the decimal mark with --decimal")
    values = [_parse(text, mark) for text in texts]
    for index, value in enumerate(values):
        if value is None or abs(value) == np.inf:
            mixed = value is None and _parse(texts[index], _OTHER_MARK[mark]) is not None
            raise fail(
                index, f"is ambiguous: the column's decimal mark is {mark!r}" if mixed else "is not a finite number"
            )
    return np.array([*values, np.nan], dtype=np.float64)[codes]


def is_number(text: str) -> bool:
    """Return whether the text is a number, with either a point or a comma as its decimal mark."""
    return any(_parse(text, mark) is not None for mark in _OTHER_MARK)


def is_missing(text: str) -> bool:
    """Return whether the text is empty or a placeholder for a missing number, such as NA, null or Inf."""
    return text.casefold() in ("", "na", "n/a", "#n/a", "nan", "none", "null", "inf", "-")


def _mark_of(text: str, below_thousand: bool) -> str:
    """Return the decimal mark, "." or ",", that the text of a number implies.

    It is normally the last point or comma in the text. If that character occurs more than once, as in 1,234,567, it
    separates thousands, and the other one is returned. `below_thousand` says that there is no thousands separator.
    """
    last = max(".,", key=text.rfind)
    return last if below_thousand or text.count(last) == 1 else _OTHER_MARK[last]


def _parse(text: str, mark: str) -> float | None:
    """Parse a number with the decimal mark `mark` and optional thousands separators. Return None if that fails."""
    plain = text if mark == "." else text.replace(".", "?").replace(",", ".")
    if _PLAIN.fullmatch(plain):
        return float(plain)
    grouped = _GROUPED[mark].fullmatch(text)
    return float(text.replace(grouped[1], "").replace(",", ".")) if grouped else None
