"""Rows of text cells, whether from delimited text, a workbook or a pandas frame."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fkss.arrays import Ints
from fkss.errors import InputError


class Cells(NamedTuple):
    """A row or column of a grid, with each cell's line."""

    name: str
    texts: np.ndarray
    lines: Ints

    def factorised(self) -> tuple[list[str], Ints]:
        """The distinct texts in order of appearance, and each cell's index among them."""
        index: dict[str, int] = {}
        codes = np.array([index.setdefault(text, len(index)) for text in self.texts.tolist()], dtype=np.int64)
        return list(index), codes


class Grid:
    """The rows that are not blank, with their cells stripped. Row i is `cells[start[i]:][:width[i]]`."""

    def __init__(self, name: str, kind: str, rows: Iterable[tuple[int, Sequence[str]]], decimal: str = ".") -> None:
        self.name, self.kind, self.usual_decimal = name, kind, decimal
        self.cautions: list[str] = []
        texts: list[str] = []
        widths, lines = [], []
        for line, row in rows:
            texts += row
            widths.append(len(row))
            lines.append(line)
        # An accent may be one character or two, and must not make two names of one.
        clean = (text if text.isascii() else unicodedata.normalize("NFC", text) for text in map(str.strip, texts))
        self.cells = np.append(np.fromiter(clean, object, len(texts)), "")
        width = np.array(widths, dtype=np.int64)
        start = np.cumsum(width) - width
        filled = np.flatnonzero(self.cells.astype(bool))
        first, last = np.searchsorted(filled, start), np.searchsorted(filled, start + width) - 1
        kept = first <= last
        if not kept.any():
            raise self.error("the table is empty")
        self.start, self.width, self.lines = start[kept], width[kept], np.array(lines)[kept]
        self.used_width = filled[last[kept]] + 1 - self.start
        """Each row's width without its trailing empty cells."""

    def __len__(self) -> int:
        return len(self.start)

    def error(self, cause: str, line: Any = None) -> InputError:
        return InputError(f"{self.name}: {cause}" if line is None else f"{self.name}, line {line}: {cause}")

    def row(self, index: int) -> list[str]:
        return list(self.cells[self.start[index] :][: self.used_width[index]])

    def block(self, rows: Ints, columns: Any) -> np.ndarray:
        """The cells at the given rows and columns, which broadcast. Those past a row's end are empty."""
        return self.cells[np.where(columns < self.width[rows], self.start[rows] + columns, -1)]


def cell_text(value: Any) -> str:
    """A typed cell as a user would see it: 7.0 is 7."""
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)


def frame_grid(frame: Any, with_index: bool, with_header: bool = True) -> Grid:
    """The header is line 1, as if the frame were saved as CSV."""
    columns = [frame.index.to_series()] * with_index + [frame.iloc[:, i] for i in range(frame.shape[1])]
    header = [frame.index.name] * with_index + list(frame.columns)
    texts = [[cell_text(value) for value in column.astype(object).where(column.notna(), None)] for column in columns]
    rows = [[cell_text(name) for name in header if with_header], *zip(*texts, strict=True)]
    return Grid("the frame", "pandas frame", enumerate(rows, start=1))
