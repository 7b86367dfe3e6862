"""OR-Library's two set-cover formats. The sets are the columns, weighted by their costs."""

import numpy as np

from fkss.arrays import Ints, spans
from fkss.io.dataset import Dataset
from fkss.io.formats.numeric_lines import NumericLines
from fkss.model.limits import check_size


def read_scp(numbers: NumericLines) -> Dataset:
    """`ROWS COLS`, every column's cost, then for each row a count and its columns."""
    n_rows, n_columns = _shape(numbers)
    starts, lengths = _lists(numbers, 2 + n_columns, n_rows, "row", lead=0)
    rows, positions = spans(starts, lengths)
    return Dataset.numbered(
        rows,
        numbers.ids(positions, n_columns, "a column id"),
        (n_rows, n_columns),
        "OR-Library scp: columns are sets, weighted by cost, and rows are agents",
        weights=numbers.weights(np.arange(2, 2 + n_columns)),
    )


def read_rail(numbers: NumericLines) -> Dataset:
    """`ROWS COLS`, then for each column its cost, a count and its rows."""
    n_rows, n_columns = _shape(numbers)
    starts, lengths = _lists(numbers, 2, n_columns, "column", lead=1)
    columns, positions = spans(starts, lengths)
    return Dataset.numbered(
        numbers.ids(positions, n_rows, "a row id"),
        columns,
        (n_rows, n_columns),
        "OR-Library rail: columns are sets, weighted by cost, and rows are agents",
        weights=numbers.weights(starts - 2),
    )


def _shape(numbers: NumericLines) -> tuple[int, int]:
    n_rows = numbers.count(0, "the number of rows")
    n_columns = numbers.count(1, "the number of columns")
    check_size(numbers.header_place(), elements=n_rows, sets=n_columns)
    return n_rows, n_columns


def _lists(numbers: NumericLines, position: int, n_lists: int, what: str, lead: int) -> tuple[Ints, Ints]:
    """Where each counted list starts, and its length. `lead` numbers come before each count."""
    starts, lengths = [], []
    for index in range(1, n_lists + 1):
        length = numbers.count(position + lead, f"the count of {what} {index} of {n_lists}")
        starts.append(position + lead + 1)
        lengths.append(length)
        position += lead + 1 + length
    if position > len(numbers.values):
        raise numbers.error(f"the file is truncated: it ends inside {what} {n_lists}", len(numbers.values))
    if position < len(numbers.values):
        raise numbers.error(f"the header gives {n_lists} {what}s, but more numbers follow them", position)
    return np.array(starts, dtype=np.int64), np.array(lengths, dtype=np.int64)
