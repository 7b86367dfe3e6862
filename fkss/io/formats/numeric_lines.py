"""Parsing of text files that consist of lines of numbers, as the benchmark formats do."""

import re
from collections.abc import Iterable

import numpy as np

from fkss.arrays import Floats, Ints, first_true
from fkss.errors import InputError
from fkss.io.source import Source

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_FOREIGN = re.compile(r"[^0-9 .eE+-]")


def content_lines(source: Source, comment: str | tuple[str, ...] = ()) -> list[tuple[int, str]]:
    """Return (line number, stripped text) for each line that is not blank and does not start with `comment`."""
    stripped = enumerate(map(str.strip, source.text.split("\n")), start=1)
    return [(number, line) for number, line in stripped if line and not line.startswith(comment)]


def dimacs_lines(source: Source, keywords: str, expected: str) -> list[tuple[int, str]]:
    """Check the header of a DIMACS-style file, and return (line number, text) for each line that is not a comment.

    The header must be the regular expression `keywords` followed by two numbers, as in "p edge 5 7". Only the two
    numbers are kept in the returned header line. `expected` shows the correct form in the error message.
    """
    lines = content_lines(source, ("c", "C"))
    number, first = lines[0] if lines else (1, "")
    header = re.fullmatch(rf"{keywords}(\s+\S+\s+\S+)", first, re.IGNORECASE)
    if not header:
        raise source.error(f"expected the header {expected!r}, got {first[:60]!r}", number)
    return [(number, header[1]), *lines[1:]]


class NumericLines:
    """The numbers of a text file as one flat array, with their line numbers kept for error messages.

    The i-th line holds `values[start[i]:start[i + 1]]`, and is line `line_numbers[i]` of the file.
    """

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
        """Return an InputError with the message `cause`, located at the line that holds `values[position]`.

        If `position` is past the end of the values, the error names the last line.
        """
        line = min(int(np.searchsorted(self.start, position, side="right")), len(self)) - 1
        return self.source.error(cause, self.line_numbers[line] if self.line_numbers else None)

    def header_place(self) -> str:
        """Return the location of the header line as the prefix for a message, such as "scp41.txt, line 1"."""
        return self.source.place(self.line_numbers[0])

    def count(self, position: int, what: str) -> int:
        """Return `values[position]` as a count.

        Raise InputError if it is missing, negative or not whole. `what` names the count in the message.
        """
        if position >= len(self.values):
            raise self.error(f"the file is truncated: it ends before {what}", position)
        value = float(self.values[position])
        if value < 0 or not value.is_integer():
            raise self.error(f"{what} must be a whole number of at least 0, got {value:.15g}", position)
        return int(value)

    def ids(self, positions: Ints, max_id: int, what: str) -> Ints:
        """Convert the ids at `positions`, which count from 1, to indices that count from 0.

        Raise InputError unless each is a whole number from 1 to `max_id`. `what` names an id in the message.
        """
        values = self.values[positions]
        if (at := first_true((values < 1) | (values > max_id) | (values != np.floor(values)))) is not None:
            cause = f"{what} is out of range: it must be a whole number from 1 to {max_id}, got {values[at]:.15g}"
            raise self.error(cause, positions[at])
        return values.astype(np.int64) - 1

    def weights(self, positions: Ints) -> Floats:
        """Return the numbers at `positions` as weights. Raise InputError if one is negative or not finite."""
        values = self.values[positions]
        if (at := first_true((values < 0) | ~np.isfinite(values))) is not None:
            raise self.error(f"a weight must be finite and not negative, got {values[at]:g}", positions[at])
        return values

    def check_width(self, width: int, rule: str, lines: slice = slice(None)) -> None:
        """Raise InputError, with `rule` as its message, unless each of the `lines` holds exactly `width` numbers."""
        if (at := first_true(np.diff(self.start)[lines] != width)) is not None:
            line = range(len(self))[lines][at]
            raise self.source.error(f"{rule}, got {self.start[line + 1] - self.start[line]}", self.line_numbers[line])


def _as_floats(tokens: list[str]) -> Floats | None:
    """Convert the tokens to floats, or return None unless all are plain decimal numbers.

    Python's `float` alone would also accept "nan", "1_000" and digits of other scripts.
    """
    if _FOREIGN.search(" ".join(tokens)):
        return None
    try:
        return np.fromiter(map(float, tokens), np.float64, len(tokens))
    except ValueError:
        return None
