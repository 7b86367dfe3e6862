"""Rows of text cells, whether from delimited text, a workbook or a pandas frame."""

import itertools
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fkss.arrays import Ints
from fkss.errors import InputError

Index = int | np.integer


class Batch(NamedTuple):
    """Some rows, and the line on which each starts."""

    lines: Ints
    rows: Sequence[Sequence[str]]


class RawCells(NamedTuple):
    """A table as it was split: the distinct texts, each cell's place among them, and each row's width and line."""

    texts: list[str]
    codes: NDArray[np.integer]
    widths: Ints
    lines: Ints

    @classmethod
    def from_batches(cls, batches: Iterable[Batch]) -> "RawCells":
        """No Python code runs for each cell or row, which matters with millions of them."""
        code_of: dict[str, int] = defaultdict(itertools.count().__next__)  # a new text gets the next number
        codes, widths, lines = [], [], []
        for batch in batches:
            cells = itertools.chain.from_iterable(batch.rows)
            codes.append(np.fromiter(map(code_of.__getitem__, cells), np.int64))
            widths.append(np.fromiter(map(len, batch.rows), np.int64))
            lines.append(batch.lines)
        return cls(list(code_of), np.concatenate(codes), np.concatenate(widths), np.concatenate(lines))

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

    def part(self, indices: Ints) -> "Cells":
        """Some of the cells."""
        return self._replace(codes=self.codes[indices], lines=self.lines[indices])


class Grid:
    """The rows that are not blank, with their cells stripped.

    `name` and `kind` are for messages, and `decimal` is the mark that such files usually have.
    A cell is held as a code, its place in `texts`, and 0 is the empty cell. Row i is `codes[start[i]:][:width[i]]`.
    """

    def __init__(self, name: str, kind: str, raw: RawCells, decimal: str = ".") -> None:
        self.name = name
        self.kind = kind
        self.usual_decimal = decimal
        self.notes: list[str] = []
        code_of = {"": 0}
        # An accent may be one character or two, and must not make two names of one.
        new_codes = [code_of.setdefault(unicodedata.normalize("NFC", text.strip()), len(code_of)) for text in raw.texts]
        self.texts = list(code_of)
        # One empty cell at the end stands for every cell past a row's end.
        self.codes = np.append(np.array(new_codes, dtype=np.int64)[raw.codes], 0)

        start = np.cumsum(raw.widths) - raw.widths
        filled = np.flatnonzero(self.codes)
        first_filled = np.searchsorted(filled, start)
        last_filled = np.searchsorted(filled, start + raw.widths) - 1
        kept = first_filled <= last_filled
        if not kept.any():
            raise self.error("the table is empty")
        self.start = start[kept]
        self.width = raw.widths[kept]
        self.lines = raw.lines[kept]
        self.used_width = filled[last_filled[kept]] + 1 - self.start
        """Each row's width without its trailing empty cells."""

    def __len__(self) -> int:
        return len(self.start)

    def error(self, cause: str, line: Index | None = None) -> InputError:
        """An error to raise, which names the file and the line."""
        return InputError(f"{self.name}: {cause}" if line is None else f"{self.name}, line {line}: {cause}")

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


def cell_text(value: object) -> str:
    """A typed cell as a user would see it: 7.0 is 7."""
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(float(value)) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)
