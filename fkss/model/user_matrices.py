"""Conversion of a user's 0/1 matrix or burden matrix into a checked, read-only sparse copy."""

import numbers
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

import numpy as np
from scipy import sparse

from fkss.arrays import Floats, first_true, frozen_matrix
from fkss.errors import InputError
from fkss.model.units import products
from fkss.model.user_input import UserData, as_floats

# Elements, sets and incidences are each numbered with 32 bits.
_MAX_ITEMS = 2**31 - 1
Rectangle: TypeAlias = np.ndarray | sparse.sparray


def incidence_matrix(matrix: UserData) -> sparse.csr_array:
    """Convert a user's 0/1 matrix to a read-only CSR matrix of ones, or raise InputError.

    An entry that a sparse matrix stores twice counts once.
    """
    if not sparse.issparse(matrix):
        try:
            matrix = np.asarray(matrix)
            matrix = matrix if matrix.dtype.kind in "biu" else as_floats(matrix)
        except (TypeError, ValueError) as error:
            raise InputError(f"the matrix must be a rectangle of zeros and ones: {error}") from None
    _check_shape(matrix)
    if not sparse.issparse(matrix) or matrix.format not in ("csr", "csc", "coo"):
        matrix = sparse.coo_array(matrix)
    if np.any((matrix.data != 0) & (matrix.data != 1)):
        entries = sparse.coo_array(matrix)
        at = np.flatnonzero((entries.data != 0) & (entries.data != 1))[0]
        raise InputError(
            f"the matrix must hold only 0 and 1, got {entries.data[at]} "
            f"in row {entries.row[at]}, column {entries.col[at]}; Instance.from_burdens takes other numbers"
        )
    pattern = matrix.copy()
    pattern.data = pattern.data != 0
    pattern = sparse.csr_array(pattern)
    pattern.sum_duplicates()
    pattern.eliminate_zeros()
    return _canonical(np.ones(pattern.nnz, np.int8), pattern)


def as_matrix(given: UserData) -> Rectangle:
    """Return the user's burdens as a dense or sparse matrix, or raise InputError if the shape is invalid.

    The entries are checked later, by `burden_matrix`.
    """
    if isinstance(given, Mapping) and not sparse.issparse(given):
        raise InputError("the burdens must be a matrix, got a dict; pandas.DataFrame(sets).fillna(0) makes one")
    if isinstance(given, np.ma.MaskedArray):
        given = np.ma.filled(given.astype(np.float64), np.nan)
    if not sparse.issparse(given):
        try:
            array = np.asarray(given)
        except ValueError as error:
            raise InputError(f"the burdens must be a rectangle of numbers: {error}") from None
        # If one cell is text, NumPy turns all cells into text. Keep the originals, to report the right cell.
        given = np.asarray(given, dtype=object) if array.dtype.kind in "US" else array
    _check_shape(given)
    return given


def burden_matrix(
    cells: Rectangle, weights: Floats | None, elements: Sequence[Hashable], sets: Sequence[Hashable]
) -> sparse.csr_array:
    """Convert the burdens in `cells` to a read-only CSR matrix, with each column multiplied by its set's weight.

    Zeros are dropped. A burden that is negative, infinite or not a number raises an InputError, which names its row and
    column by the labels `elements` and `sets`.
    """

    def refusal(rule: str, value: object, row: int, column: int) -> InputError:
        return InputError(f"a burden must be {rule}, got {value} in row {elements[row]!r}, column {sets[column]!r}")

    def check(matrix: sparse.csr_array, rule: str) -> None:
        if (at := first_true(~np.isfinite(matrix.data) | (matrix.data < 0))) is not None:
            row = int(np.searchsorted(matrix.indptr, at, side="right")) - 1
            value = "a missing value (NaN)" if np.isnan(matrix.data[at]) else matrix.data[at]
            raise refusal(rule, value, row, matrix.indices[at])

    if cells.dtype.kind == "O":
        for (row, column), cell in np.ndenumerate(cells):
            if not _fits_a_float(cell):
                raise refusal("a finite number", repr(cell)[:40], row, column)
    elif cells.dtype.kind not in "biuf":
        raise InputError(f"the burdens must be real numbers, got {cells.dtype}")
    matrix = sparse.csr_array(cells.astype(np.float64))
    matrix.sum_duplicates()
    check(matrix, "finite and not negative")
    if weights is not None:
        matrix.data = products(matrix.data, weights[matrix.indices])
        check(matrix, "finite when multiplied by its set's weight")
    matrix.eliminate_zeros()
    return _canonical(matrix.data, matrix)


def _fits_a_float(cell: object) -> bool:
    try:
        return isinstance(cell, numbers.Real | Decimal | np.bool_) and isinstance(float(cell), float)
    except (OverflowError, ValueError):
        return False


def _check_shape(matrix: Rectangle) -> None:
    if matrix.ndim != 2:
        raise InputError(f"the matrix must have 2 dimensions (elements, sets), got shape {matrix.shape}")
    if matrix.shape[1] == 0:
        raise InputError("an instance needs at least one set, got none")
    if max(matrix.shape) > _MAX_ITEMS or (not isinstance(matrix, np.ndarray) and matrix.nnz > _MAX_ITEMS):
        raise InputError(f"elements, sets and incidences are limited to {_MAX_ITEMS:,}, got {matrix.shape}")


def _canonical(entries: np.ndarray, pattern: sparse.csr_array) -> sparse.csr_array:
    """Build a read-only CSR matrix with 32-bit indices from the entries and the sorted sparsity pattern."""
    indices = pattern.indices.astype(np.int32, copy=False)
    indptr = pattern.indptr.astype(np.int32, copy=False)
    return frozen_matrix(sparse.csr_array((entries, indices, indptr), pattern.shape))
