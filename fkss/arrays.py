"""Aliases for NumPy array types, and small array helpers. numba signatures are derived from these aliases."""

from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, so that a kernel need not test every subscript for Python's negative indexing.
Ids = NDArray[np.uint32]
# Read-only arrays, which numba treats as separate types. With them a kernel reads the instance without a copy.
FixedIds = np.ndarray[tuple[int], np.dtype[np.uint32]]
FixedFloats = np.ndarray[tuple[int], np.dtype[np.float64]]
# Sums with twice the digits of a float. The real part holds the high digits, and the imaginary part the low ones.
WideFloats = NDArray[np.complex128]
FloatRows = np.ndarray[tuple[int, int], np.dtype[np.float64]]
# Single precision, for scores that only guide a search and need not be exact.
Singles = NDArray[np.float32]
SingleRows = np.ndarray[tuple[int, int], np.dtype[np.float32]]

_Array = TypeVar("_Array", bound=np.ndarray)


def frozen(array: _Array) -> _Array:
    """Make the array read-only, in place, and return it."""
    array.flags.writeable = False
    return array


def fixed_ids(indices: NDArray[np.integer]) -> FixedIds:
    """Return non-negative indices as a read-only uint32 array for numba. Contiguous int32 input is not copied."""
    return frozen(np.ascontiguousarray(indices, np.int32).view(np.uint32))


def fixed_floats(amounts: Floats) -> FixedFloats:
    """Return the floats as a read-only, contiguous array for numba-compiled code. The original stays writable."""
    return frozen(np.ascontiguousarray(amounts).view())


def frozen_matrix(matrix: "sparse.csr_array | sparse.csc_array") -> "sparse.csr_array | sparse.csc_array":
    """Make a sparse matrix read-only, in place, and return it. Its indices must be sorted and free of duplicates."""
    matrix.has_canonical_format = True
    for part in (matrix.data, matrix.indices, matrix.indptr):
        frozen(part)
    return matrix


def narrowest(numbers: Ints) -> Ints:
    """Return non-negative integers in the smallest integer type that holds them all."""
    return numbers.astype(np.min_scalar_type(numbers.max(initial=0)))


def first_true(flags: Flags) -> int | None:
    """Return the index of the first true entry, or None if there is none."""
    return int(flags.argmax()) if flags.any() else None


def offsets(counts: Ints) -> Ints:
    """Return the prefix sums of `counts`, starting with 0, as in the `indptr` of a CSR matrix."""
    return np.append(0, np.cumsum(counts))


def ranks_among_equals(ascending: Ints) -> Ints:
    """Return, for each entry of a sorted array, how many equal entries come before it."""
    return np.arange(len(ascending)) - np.searchsorted(ascending, ascending)


def spans(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Concatenate the integer ranges with these starts and lengths.

    Return two parallel arrays: the index of the range that each integer comes from, and the integer itself. For starts
    [5, 2] and lengths [2, 1], they are [0, 0, 1] and [5, 6, 2].
    """
    range_index = np.repeat(np.arange(len(starts)), lengths)
    shifts = starts - offsets(lengths)[:-1]
    return range_index, np.arange(len(range_index)) + shifts[range_index]


NO_SETS: Ints = frozen(np.empty(0, dtype=np.int64))
