"""Rows of text cells, whether from delimited text, a workbook or a pandas frame."""

import itertools
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fkss.arrays import Ints
from fkss.errors import InputError

# Some rows, after the line on which each starts.
Batch = tuple[Ints, Sequence[Sequence[str]]]


class RawCells(NamedTuple):
    """A table as it was split: the distinct texts, each cell's place among them, and each row's width and line."""

    texts: list[str]
    codes: Ints
    widths: Ints
    lines: Ints

    @classmethod
    def from_batches(cls, batches: Iterable[Batch]) -> "RawCells":
        seen: dict[str, int] = defaultdict(itertools.count().__next__)
        parts = []
        for lines, rows in batches:
            codes = np.fromiter(map(seen.__getitem__, itertools.chain.from_iterable(rows)), np.int64)
            parts.append((codes, np.fromiter(map(len, rows), np.int64), lines))
        return cls(list(seen), *(np.concatenate(part) for part in zip(*parts, strict=True)))

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[str]]) -> "RawCells":
        return cls.from_batches([(np.arange(1, len(rows) + 1), rows)])


class Cells(NamedTuple):
    """A row or column of a grid, with each cell's line."""

    grid: "Grid"
    name: str
    codes: Ints
    lines: Ints

    def text(self, index: Any) -> str:
        return self.grid.texts[self.codes[index]]

    def part(self, indices: Ints) -> "Cells":
        return self._replace(codes=self.codes[indices], lines=self.lines[indices])


class Grid:
    """The rows that are not blank, with their cells stripped.

    A cell is held as a code, its place in `texts`, and 0 is the empty cell. Row i is `codes[start[i]:][:width[i]]`.
    """

    def __init__(self, name: str, kind: str, raw: RawCells, decimal: str = ".") -> None:
        self.name, self.kind, self.usual_decimal = name, kind, decimal
        self.cautions: list[str] = []
        texts, codes, width, lines = raw
        clean = {"": 0}
        # An accent may be one character or two, and must not make two names of one.
        cleaned = [clean.setdefault(unicodedata.normalize("NFC", text.strip()), len(clean)) for text in texts]
        self.texts = list(clean)
        self.codes = np.append(np.array(cleaned, dtype=np.int64)[codes], 0)

        start, filled = np.cumsum(width) - width, np.flatnonzero(self.codes)
        first, last = np.searchsorted(filled, start), np.searchsorted(filled, start + width) - 1
        kept = first <= last
        if not kept.any():
            raise self.error("the table is empty")
        self.start, self.width, self.lines = start[kept], width[kept], lines[kept]
        self.used_width = filled[last[kept]] + 1 - self.start
        """Each row's width without its trailing empty cells."""

    def __len__(self) -> int:
        return len(self.start)

    def error(self, cause: str, line: Any = None) -> InputError:
        return InputError(f"{self.name}: {cause}" if line is None else f"{self.name}, line {line}: {cause}")

    def row(self, index: int) -> list[str]:
        return [self.texts[code] for code in self.codes[self.start[index] :][: self.used_width[index]]]

    def block(self, rows: Any, columns: Any) -> Ints:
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


def cell_text(value: Any) -> str:
    """A typed cell as a user would see it: 7.0 is 7."""
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(float(value)) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)


def frame_grid(frame: Any, with_index: bool, with_header: bool = True) -> Grid:
    """The header is line 1, as if the frame were saved as CSV."""
    columns = [frame.index.to_series()] * with_index + [frame.iloc[:, i] for i in range(frame.shape[1])]
    header = [frame.index.name] * with_index + list(frame.columns)
    texts = [[cell_text(value) for value in column.astype(object).where(column.notna(), None)] for column in columns]
    rows = [[cell_text(name) for name in header if with_header], *zip(*texts, strict=True)]
    return Grid("the frame", "pandas frame", RawCells.from_rows(rows))
