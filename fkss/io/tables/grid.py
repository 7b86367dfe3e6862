"""The `Grid` class, a table of text cells. CSV, workbooks, JSON records and data frames are all converted to it."""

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
    """Consecutive rows of text cells, with the number of the line on which each row starts in the file."""

    lines: Ints
    rows: Sequence[Sequence[str]]


class RawCells(NamedTuple):
    """The cells of a table as split from the file, before whitespace is stripped and blank rows are dropped.

    `codes` lists the cells row by row, each as an index into `texts`. `widths` and `lines` give each row's number of
    cells and its line in the file.
    """

    texts: list[str]
    codes: NDArray[np.integer]
    widths: Ints
    lines: Ints
    is_coded: bool = False
    """Whether `texts` has no duplicates and starts with the empty string, as a `Grid` requires."""

    @classmethod
    def from_batches(cls, batches: Iterable[Batch]) -> "RawCells":
        """Collect the cells from batches of rows, storing each cell as an index into a list of the distinct texts.

        There is no Python loop over cells or rows, of which there may be millions.
        """
        code_of: dict[str, int] = defaultdict(itertools.count().__next__)  # a new text gets the next number
        code_of[""]  # the empty text gets the code 0
        codes, widths, lines = [], [], []
        for batch in batches:
            cells = itertools.chain.from_iterable(batch.rows)
            codes.append(np.fromiter(map(code_of.__getitem__, cells), np.int64))
            widths.append(np.fromiter(map(len, batch.rows), np.int64))
            lines.append(batch.lines)
        return cls(list(code_of), np.concatenate(codes), np.concatenate(widths), np.concatenate(lines), True)

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[str]]) -> "RawCells":
        """Build the cells from a list of rows, taking them to be on lines 1, 2, 3 and so on."""
        return cls.from_batches([Batch(np.arange(1, len(rows) + 1), rows)])


class Cells(NamedTuple):
    """The cells of one row or one column of a table.

    Cell i has the text `grid.texts[codes[i]]`, and is on line `lines[i]` of the file. `name` is the name of the row or
    column, for messages.
    """

    grid: "Grid"
    name: str
    codes: Ints
    lines: Ints

    def text(self, index: Index) -> str:
        """Return the text of the cell at this index."""
        return self.grid.texts[self.codes[index]]

    def part(self, indices: Ints | slice) -> "Cells":
        """Return the subset of the cells at these indices."""
        return self._replace(codes=self.codes[indices], lines=self.lines[indices])


class Grid:
    """The text cells of a table, in rows, before any header has been identified.

    Whitespace around each cell is stripped, and blank rows and leading blank columns are dropped. The cells are
    dictionary-encoded: `texts` lists the distinct texts, and `codes` holds each cell's index into it, with 0 for an
    empty cell. Row i is `codes[start[i]:][:width[i]]`, and comes from line `lines[i]` of the file.

    Messages use the file's `name` and its `kind`, such as "workbook". `decimal` is the decimal mark that is usual in
    this kind of file. `notes` collects warnings for the user.
    """

    def __init__(
        self, name: str, kind: str, raw: RawCells, decimal: str = ".", starts_with_header: bool = False
    ) -> None:
        self.name = name
        self.kind = kind
        self.usual_decimal = decimal
        self.starts_with_header = starts_with_header
        """Whether the first row is known to be the header, as it is for a data frame."""
        self.list_columns: set[str] = set()
        """The names of the columns whose cells were lists in the input, and are stored as JSON text."""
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
        """The number of cells in each row, without its trailing empty cells."""
        self.written_width = self.used_width
        """Each row's used width before merged cells were filled in. It serves only to find the widest row."""

    def __len__(self) -> int:
        return len(self.start)

    def error(self, cause: str, line: Index | None = None) -> InputError:
        """Return an InputError whose message is `cause`, prefixed with the file's name and the line."""
        return InputError(f"{self.place(line)}: {cause}")

    def note(self, text: str, line: Index | None = None) -> None:
        """Record a warning for the user in `notes`, prefixed with the file's name and the line."""
        self.notes.append(f"{self.place(line)}: {text}")

    def place(self, line: Index | None = None) -> str:
        """Return the file's name and a line number as the prefix for a message, such as "votes.csv, line 7"."""
        return self.name if line is None else f"{self.name}, line {line}"

    def row(self, index: Index) -> list[str]:
        """Return the texts of a row, without its trailing empty cells."""
        return [self.texts[code] for code in self.codes[self.start[index] :][: self.used_width[index]]]

    def block(self, rows: Ints | Index, columns: Ints | Index) -> Ints:
        """Return the cells at the given `rows` and `columns`, each as an index into `texts`.

        The two arguments broadcast as in NumPy indexing. A cell past the end of its row counts as empty, and gives 0.
        """
        return self.codes[np.where(columns < self.width[rows], self.start[rows] + columns, -1)]

    def distinct(self, codes: Ints) -> tuple[list[str], Ints]:
        """Return the distinct non-empty texts of some cells, and each cell's index into that list.

        `codes` are the cells, as indices into `texts`. The list is in order of first appearance, and an empty cell gets
        the index -1.
        """
        first = np.full(len(self.texts), len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
        seen = codes[np.sort(first[1:][first[1:] < len(codes)])]
        index = np.full(len(self.texts), -1)
        index[seen] = np.arange(len(seen))
        return [self.texts[code] for code in seen.tolist()], index[codes]


def _extents(codes: Ints, start: Ints, widths: Ints) -> tuple[Ints, Ints]:
    """Return each row's first non-empty column, and its width up to its last non-empty cell.

    Both are 0 for a blank row.
    """
    margins, used_width = np.zeros_like(widths), widths.copy()
    gappy = np.flatnonzero((codes[start] == 0) | (codes[start + widths - 1] == 0))
    rows, positions = spans(start[gappy], widths[gappy])
    is_filled = codes[positions] > 0
    rows = gappy[rows[is_filled]]
    columns = positions[is_filled] - start[rows]
    used_width[gappy] = 0
    # Where an index is repeated, numpy keeps the last assignment.
    used_width[rows] = columns + 1
    margins[rows[::-1]] = columns[::-1]
    return margins, used_width


def clean_text(text: str) -> str:
    """Strip a text and normalise it to Unicode NFC, so that names match however their accents were encoded."""
    return unicodedata.normalize("NFC", text.strip())


def _are_clean(texts: list[str]) -> bool:
    """Return whether all texts are already stripped and in Unicode NFC, without a Python loop over them."""
    return all(map(operator.is_, texts, map(str.strip, texts))) and unicodedata.is_normalized("NFC", "\0".join(texts))


def cell_text(value: object) -> str:
    """Convert a cell's value to the text that a spreadsheet would show: 7.0 becomes "7", and None becomes ""."""
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(float(value)) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)
