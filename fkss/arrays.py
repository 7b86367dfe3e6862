"""Names for the array types. Compiled kernels take their signatures from these."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, so that a kernel need not test every subscript for Python's negative indexing.
Ids = NDArray[np.uint32]
# Sums with twice the digits of a float. The real part holds the high digits, and the imaginary part the low ones.
WideFloats = NDArray[np.complex128]
Table = np.ndarray[tuple[int, int], np.dtype[np.float64]]

_Array = TypeVar("_Array", bound=np.ndarray)


def frozen(array: _Array) -> _Array:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array
