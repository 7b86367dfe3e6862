"""The reader for Matrix Market files, in which the columns are the sets and the rows are the elements."""

import re

import numpy as np
from scipy import sparse

from fkss.arrays import first_true
from fkss.io.dataset import Dataset
from fkss.io.formats.numeric_lines import NumericLines, content_lines
from fkss.io.source import Source
from fkss.model.limits import check_size

BANNER = r"%%MatrixMarket|%+ *MatrixMarket\s+matrix\s+(?:coordinate|array)"
_VALUES_PER_ENTRY = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read_matrix_market(source: Source, as_burdens: bool) -> Dataset:
    """Read a Matrix Market file. Each non-zero entry is an incidence, and with `as_burdens` its value is the burden.

    SciPy's reader is not used, because it skips what it cannot parse. For example, it loses an entry whose index is
    written as 1.0.
    """
    number, banner = content_lines(source)[0]
    match = re.fullmatch(r"%+ *matrixmarket\s+matrix\s+(coordinate|array)\s+(\S+)\s+(\S+)", banner.lower())
    if not match or match[2] not in _VALUES_PER_ENTRY or match[3] not in _SYMMETRIES:
        raise source.error(f"expected '%%MatrixMarket matrix LAYOUT FIELD SYMMETRY', got {banner[:70]!r}", number)
    layout, field, symmetry = match.groups()
    if as_burdens and field == "complex":
        raise source.error("burdens must be real numbers, but this matrix is complex", number)
    numbers = NumericLines(source, content_lines(source, "%"))
    entries = _entries(numbers, layout, field, symmetry)
    if as_burdens:
        return _as_burdens(source, entries)
    present = entries.data != 0
    reading = "Matrix Market: columns are sets, rows are agents, and a non-zero is a membership"
    if np.any(entries.data[present] != 1):
        reading += " (--format burdens reads the values)"
    dataset = Dataset.numbered(entries.row[present], entries.col[present], entries.shape, reading)
    if layout == "coordinate" and (at := first_true(~present)) is not None:
        cause = f"an entry whose value is 0 is not a membership ({np.sum(~present[: len(numbers) - 1])} in all)"
        return dataset.with_notes(f"{source.place(numbers.line_numbers[1 + at])}: {cause}")
    return dataset


def _entries(numbers: NumericLines, layout: str, field: str, symmetry: str) -> sparse.coo_array:
    """Build the sparse matrix from a Matrix Market file's numbers, adding the mirrored entries if it is symmetric.

    The entries that the file lists come first, in their original order.
    """
    n_rows, n_columns = _checked_shape(numbers, layout, field, symmetry)
    firsts = np.asarray(numbers.start[1:-1])
    if layout == "coordinate":
        rows, columns = numbers.ids(firsts, n_rows, "a row id"), numbers.ids(firsts + 1, n_columns, "a column id")
        firsts = firsts + 2
    elif symmetry == "general":  # an array goes column by column
        columns, rows = np.divmod(np.arange(len(firsts)), n_rows)
    else:
        columns, rows = np.triu_indices(n_rows, int(symmetry == "skew-symmetric"))
    values = np.ones(len(rows)) if field == "pattern" else numbers.values[firsts]
    if field == "complex":
        values = np.maximum(np.abs(values), np.abs(numbers.values[firsts + 1]))  # only whether it is 0 matters
    if symmetry != "general":
        mirrored = rows != columns
        rows, columns = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
        values = np.append(values, -values[mirrored] if symmetry == "skew-symmetric" else values[mirrored])
    return sparse.coo_array((values, (rows, columns)), (n_rows, n_columns))


def _as_burdens(source: Source, entries: sparse.coo_array) -> Dataset:
    """Build a dataset whose burdens are the matrix entries. Raise InputError for a negative or non-finite one.

    A repeated entry is also an error, because some programs add up repeats and others keep only one.
    """
    n_elements, n_sets = entries.shape

    def cell(at: int) -> str:
        return f"row {entries.row[at] + 1}, column {entries.col[at] + 1}"

    if (at := first_true(~np.isfinite(entries.data) | (entries.data < 0))) is not None:
        raise source.error(f"a burden must be finite and not negative, got {entries.data[at]:g} in {cell(at)}")
    _, first, times = np.unique(
        entries.row.astype(np.int64) * n_sets + entries.col, return_index=True, return_counts=True
    )
    if (at := first_true(times > 1)) is not None:
        raise source.error(f"a pair may have one burden, got {times[at]} for {cell(first[at])}")
    reading = "Matrix Market: columns are sets, rows are agents, and the values are burdens"
    return Dataset(entries, range(1, n_elements + 1), range(1, n_sets + 1), reading, has_burdens=True)


def _checked_shape(numbers: NumericLines, layout: str, field: str, symmetry: str) -> tuple[int, int]:
    """Return the numbers of rows and columns, after checking the size line against the entries that follow it."""
    listed = layout == "coordinate"
    n_rows = numbers.count(0, "the number of rows")
    n_columns = numbers.count(1, "the number of columns")
    size_width = 3 if listed else 2
    numbers.check_width(size_width, f"the size line must have {size_width} numbers", slice(1))
    if symmetry != "general" and n_rows != n_columns:
        raise numbers.error(f"a {symmetry} matrix must be square, got {n_rows} by {n_columns}", 0)
    if n_rows == 0 or n_columns == 0:
        raise numbers.error(f"the matrix must have rows and columns, got {n_rows} by {n_columns}", 0)
    if listed:
        n_entries = numbers.count(2, "the number of entries")
    elif symmetry == "general":
        n_entries = n_rows * n_columns
    elif symmetry == "skew-symmetric":
        n_entries = n_rows * (n_rows - 1) // 2
    else:
        n_entries = n_rows * (n_rows + 1) // 2
    check_size(numbers.header_place(), elements=n_rows, sets=n_columns, incidences=n_entries)
    if len(numbers) - 1 != n_entries:
        raise numbers.error(f"the header gives {n_entries} entries, but {len(numbers) - 1} follow", 0)
    width = _VALUES_PER_ENTRY[field] + (2 if listed else 0)
    numbers.check_width(width, f"an entry must have {width} numbers", slice(1, None))
    return n_rows, n_columns
