"""Lines of numbers, as in the benchmark formats. Every number remembers its line for error messages."""

import re
from collections.abc import Iterable

import numpy as np

from fkss.arrays import Floats, Ints, first_true
from fkss.errors import InputError
from fkss.io.source import Source

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_FOREIGN = re.compile(r"[^0-9 .eE+-]")


def content_lines(source: Source, comment: str | tuple[str, ...] = ()) -> list[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments, stripped."""
    stripped = enumerate(map(str.strip, source.text.split("\n")), start=1)
    return [(number, line) for number, line in stripped if line and not line.startswith(comment)]


def dimacs_lines(source: Source, keywords: str, expected: str) -> list[tuple[int, str]]:
    """Return the numbered lines of a DIMACS-style file without its comments, and its header cut to the two counts.

    The header must start with the pattern `keywords`. `expected` is the header's form, for the error message.
    """
    lines = content_lines(source, ("c", "C"))
    number, first = lines[0] if lines else (1, "")
    header = re.fullmatch(rf"{keywords}(\s+\S+\s+\S+)", first, re.IGNORECASE)
    if not header:
        raise source.error(f"expected the header {expected!r}, got {first[:60]!r}", number)
    return [(number, header[1]), *lines[1:]]


class NumericLines:
    """Line i holds `values[start[i]:start[i + 1]]`."""

    def __init__(self, source: Source, lines: Iterable[tuple[int, str]]) -> None:
        self.source = source
        tokens: list[str] = []
        self.line_numbers: list[int] = []
        start = [0]
        for number, line in lines:
            tokens += line.split()
            self.line_numbers.append(number)
            start.append(len(tokens))
        self.start = np.array(start)
        values = _as_floats(tokens)
        if values is None:
            at = next(at for at, token in enumerate(tokens) if not re.fullmatch(NUMBER, token))
            raise self.error(f"expected a number, got {tokens[at][:40]!r}", at)
        self.values = values

    def __len__(self) -> int:
        return len(self.line_numbers)

    def error(self, cause: str, position: int) -> InputError:
        """An error at the line of `values[position]`, or at the last line if that is past the end."""
        line = min(int(np.searchsorted(self.start, position, side="right")), len(self)) - 1
        return self.source.error(cause, self.line_numbers[line] if self.line_numbers else None)

    def header_place(self) -> str:
        """The start of a message about the first line."""
        return self.source.place(self.line_numbers[0])

    def count(self, position: int, what: str) -> int:
        """A whole number of at least 0, which `what` describes."""
        if position >= len(self.values):
            raise self.error(f"the file is truncated: it ends before {what}", position)
        value = float(self.values[position])
        if value < 0 or not value.is_integer():
            raise self.error(f"{what} must be a whole number of at least 0, got {value:.15g}", position)
        return int(value)

    def ids(self, positions: Ints, most: int, what: str) -> Ints:
        """Ids that count from 1, as indices."""
        values = self.values[positions]
        if (at := first_true((values < 1) | (values > most) | (values != np.floor(values)))) is not None:
            cause = f"{what} is out of range: it must be a whole number from 1 to {most}, got {values[at]:.15g}"
            raise self.error(cause, positions[at])
        return values.astype(np.int64) - 1

    def weights(self, positions: Ints) -> Floats:
        """Finite numbers of at least 0."""
        values = self.values[positions]
        if (at := first_true((values < 0) | ~np.isfinite(values))) is not None:
            raise self.error(f"a weight must be finite and not negative, got {values[at]:g}", positions[at])
        return values

    def check_width(self, width: int, rule: str, lines: slice = slice(None)) -> None:
        """Refuses any of these lines that has another count of numbers, with `rule` as the message."""
        if (at := first_true(np.diff(self.start)[lines] != width)) is not None:
            line = range(len(self))[lines][at]
            raise self.source.error(f"{rule}, got {self.start[line + 1] - self.start[line]}", self.line_numbers[line])


def _as_floats(tokens: list[str]) -> Floats | None:
    """None unless all are plain numbers. Python's `float` alone would also take "nan", "1_000" and other scripts."""
    if _FOREIGN.search(" ".join(tokens)):
        return None
    try:
        return np.fromiter(map(float, tokens), np.float64, len(tokens))
    except ValueError:
        return None
