"""Rows of text cells, whether from delimited text, a workbook or a pandas frame."""

import itertools
import operator
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fkss.arrays import Ints, spans
from fkss.errors import InputError

Index = int | np.integer


class Batch(NamedTuple):
    """Some rows, and the line on which each starts."""

    lines: Ints
    rows: Sequence[Sequence[str]]


class RawCells(NamedTuple):
    """A table as it was split: the texts, each cell's place among them, and each row's width and line."""

    texts: list[str]
    codes: NDArray[np.integer]
    widths: Ints
    lines: Ints
    is_coded: bool = False
    """Whether no text comes twice, and the first is the empty one."""

    @classmethod
    def from_batches(cls, batches: Iterable[Batch]) -> "RawCells":
        """No Python code runs for each cell or row, which matters with millions of them."""
        code_of: dict[str, int] = defaultdict(itertools.count().__next__)  # a new text gets the next number
        code_of[""]
        codes, widths, lines = [], [], []
        for batch in batches:
            cells = itertools.chain.from_iterable(batch.rows)
            codes.append(np.fromiter(map(code_of.__getitem__, cells), np.int64))
            widths.append(np.fromiter(map(len, batch.rows), np.int64))
            lines.append(batch.lines)
        return cls(list(code_of), np.concatenate(codes), np.concatenate(widths), np.concatenate(lines), True)

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[str]]) -> "RawCells":
        """With one row on each line."""
        return cls.from_batches([Batch(np.arange(1, len(rows) + 1), rows)])


class Cells(NamedTuple):
    """A row or column of a grid, with each cell's line."""

    grid: "Grid"
    name: str
    codes: Ints
    lines: Ints

    def text(self, index: Index) -> str:
        """The text of one cell."""
        return self.grid.texts[self.codes[index]]

    def part(self, indices: Ints | slice) -> "Cells":
        """Some of the cells."""
        return self._replace(codes=self.codes[indices], lines=self.lines[indices])


class Grid:
    """The rows that are not blank, from the first column that is not, with their cells stripped.

    `name` and `kind` are for messages, and `decimal` is the mark that such files usually have.
    A cell is held as a code, its place in `texts`, and 0 is the empty cell. Row i is `codes[start[i]:][:width[i]]`.
    """

    def __init__(
        self, name: str, kind: str, raw: RawCells, decimal: str = ".", starts_with_header: bool = False
    ) -> None:
        self.name = name
        self.kind = kind
        self.usual_decimal = decimal
        self.starts_with_header = starts_with_header
        """Whether that is certain, as it is for a frame."""
        self.list_columns: set[str] = set()
        """The names of those whose cells were lists, and are now JSON."""
        self.notes: list[str] = []
        self.texts, codes = raw.texts, raw.codes
        if not (raw.is_coded and _are_clean(raw.texts)):
            code_of = {"": 0}
            new_codes = [code_of.setdefault(clean_text(text), len(code_of)) for text in raw.texts]
            self.texts, codes = list(code_of), np.array(new_codes, dtype=np.int32)[raw.codes]
        # One empty cell at the end stands for every cell past a row's end.
        self.codes: Ints = np.append(codes, np.zeros(1, codes.dtype))

        start = np.cumsum(raw.widths) - raw.widths
        margins, used_width = _extents(self.codes, start, raw.widths)
        kept = used_width > 0
        kept[:1] |= starts_with_header
        if not used_width.any():
            raise self.error("the table is empty")
        # A table need not start in a sheet's first column.
        margin = 0 if starts_with_header else margins[kept].min()
        self.start = start[kept] + margin
        self.width = raw.widths[kept] - margin
        self.lines = raw.lines[kept]
        self.used_width = used_width[kept] - margin
        """Each row's width without its trailing empty cells."""
        self.written_width = self.used_width
        """The same before merged cells were filled in. Only the differences count."""

    def __len__(self) -> int:
        return len(self.start)

    def error(self, cause: str, line: Index | None = None) -> InputError:
        """An error to raise, which names the file and the line."""
        return InputError(f"{self.place(line)}: {cause}")

    def note(self, text: str, line: Index | None = None) -> None:
        """Record a warning for the user in `notes`, prefixed with the file's name and the line."""
        self.notes.append(f"{self.place(line)}: {text}")

    def place(self, line: Index | None = None) -> str:
        """Return the location with which a message starts, such as "votes.csv, line 7"."""
        return self.name if line is None else f"{self.name}, line {line}"

    def row(self, index: Index) -> list[str]:
        """A row's texts, without its trailing empty cells."""
        return [self.texts[code] for code in self.codes[self.start[index] :][: self.used_width[index]]]

    def block(self, rows: Ints | Index, columns: Ints | Index) -> Ints:
        """The codes at the given rows and columns, which broadcast. Cells past a row's end are empty."""
        return self.codes[np.where(columns < self.width[rows], self.start[rows] + columns, -1)]

    def distinct(self, codes: Ints) -> tuple[list[str], Ints]:
        """The texts in order of appearance, and each cell's index among them, or -1 for an empty cell."""
        first = np.full(len(self.texts), len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
        seen = codes[np.sort(first[1:][first[1:] < len(codes)])]
        index = np.full(len(self.texts), -1)
        index[seen] = np.arange(len(seen))
        return [self.texts[code] for code in seen.tolist()], index[codes]


def _extents(codes: Ints, start: Ints, widths: Ints) -> tuple[Ints, Ints]:
    """Each row's first filled column, and its width up to the last. Both are 0 for a blank row."""
    margins, used_width = np.zeros_like(widths), widths.copy()
    gappy = np.flatnonzero((codes[start] == 0) | (codes[start + widths - 1] == 0))
    rows, positions = spans(start[gappy], widths[gappy])
    is_filled = codes[positions] > 0
    rows = gappy[rows[is_filled]]
    columns = positions[is_filled] - start[rows]
    used_width[gappy] = 0
    # The last assignment stays.
    used_width[rows] = columns + 1
    margins[rows[::-1]] = columns[::-1]
    return margins, used_width


def clean_text(text: str) -> str:
    """An accent may be one character or two, and must not make two names of one."""
    return unicodedata.normalize("NFC", text.strip())


def _are_clean(texts: list[str]) -> bool:
    """With no Python code for each of millions."""
    return all(map(operator.is_, texts, map(str.strip, texts))) and unicodedata.is_normalized("NFC", "\0".join(texts))


def cell_text(value: object) -> str:
    """A typed cell as a user would see it: 7.0 is 7."""
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(float(value)) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)
