"""Sparse matrix-vector products for the first-order LP solver, which spends most of its time in them.

Summing one short row after another is slow: the processor mispredicts where each row ends, and waits for each addition.
So rows of about the same length are summed four at a time, side by side. That is the SELL-C-σ layout (Kreutzer et al.,
2014). Columns are treated in the same way, and the code says *line* for either.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss import stopping
from fkss.arrays import FixedFloats, FixedIds, Flags, Floats, Ids, Ints, fixed_floats, fixed_ids, offsets
from fkss.kernels.compiling import inlined, inlined_in_order, kernel
from fkss.kernels.graph import entries

LANES = 4
# Lines are sorted by length only within windows of this many, which keeps near lines together.
_WINDOW = 4096


class Sliced(NamedTuple):
    """A sparse matrix in the SELL-C-σ layout, which interleaves `LANES` rows at a time to sum them together.

    Block s holds the rows `lines[LANES * s + j]`, for j below `LANES`. The i-th entry of its j-th row is stored at
    position `LANES * (start[s] + i) + j`. Shorter rows are padded with a column index one past the last, so a vector to
    multiply with must end in an extra 0. The last block is filled up with dummy rows. To store the transpose, rows and
    columns change roles.
    """

    lines: Ids
    start: Ids
    indices: Ids
    amounts: Floats
    """The coefficient at each entry of `indices`, or an empty array if all are 1."""


def sliced(matrix: sparse.csr_array | sparse.csc_array, amounts: Floats, lines: Flags, indices: Flags) -> Sliced:
    """Convert a CSR or CSC matrix to the SELL-C-σ layout for fast products, keeping only some rows and columns.

    For CSR, `lines` marks the rows to keep and `indices` the columns; for CSC it is the reverse. `amounts` has a
    coefficient for each stored entry of the matrix, or is empty if all are 1.
    """
    stopping.checkpoint(4 * matrix.nnz)
    start, listed = fixed_ids(matrix.indptr), fixed_ids(matrix.indices)
    lengths = np.zeros(len(lines) + -len(lines) % LANES, dtype=np.int64)
    _count(start, listed, lines, indices, lengths)
    windows = np.split(np.minimum(lengths, 2**16 - 1).astype(np.uint16), range(_WINDOW, len(lengths), _WINDOW))
    order = np.concatenate([np.argsort(part, kind="stable") + _WINDOW * i for i, part in enumerate(windows)])
    slice_start = offsets(np.maximum.reduce([lengths[order[lane::LANES]] for lane in range(LANES)]))
    size = LANES * int(slice_start[-1])
    result = Sliced(
        lines=order.astype(np.uint32),
        start=slice_start.astype(np.uint32),
        indices=np.full(size, len(indices), dtype=np.uint32),
        amounts=np.zeros(size if len(amounts) else 0),
    )
    _fill(start, listed, fixed_floats(amounts), lengths, indices, result)
    return result


@kernel
def _count(start: FixedIds, listed: FixedIds, lines: Flags, indices: Flags, lengths: Ints) -> None:
    for line in range(len(lines)):
        if lines[line]:
            length = 0
            for entry in entries(start, line):
                length += indices[listed[entry]]
            lengths[line] = length


@kernel
def _fill(
    start: FixedIds, listed: FixedIds, amounts: FixedFloats, lengths: Ints, indices: Flags, result: Sliced
) -> None:
    for place, line in enumerate(result.lines):
        if lengths[line] == 0:
            continue
        at = np.uint64(LANES * result.start[place // LANES] + place % LANES)
        end = at + np.uint64(LANES * lengths[line])
        for entry in entries(start, line):
            if at < end:  # the next entry overwrites one that is masked out, which avoids an unpredictable branch
                result.indices[at] = listed[entry]
                if len(amounts):
                    result.amounts[at] = amounts[entry]
                at += np.uint64(LANES * indices[listed[entry]])


@inlined
def _term(matrix: Sliced, vector: Floats, step: int, lane: int) -> float:
    at = np.uint64(LANES * np.int64(step) + lane)
    amount = matrix.amounts[at] if len(matrix.amounts) else 1.0
    return amount * vector[matrix.indices[at]]


@inlined_in_order
def multiply(matrix: Sliced, vector: Floats, product: Floats) -> None:
    """Write the product of `matrix` and `vector` into `product`. `vector` must end with an extra 0 for the padding."""
    for s in range(len(matrix.start) - 1):
        first = second = third = fourth = 0.0
        for step in entries(matrix.start, s):
            first += _term(matrix, vector, step, 0)
            second += _term(matrix, vector, step, 1)
            third += _term(matrix, vector, step, 2)
            fourth += _term(matrix, vector, step, 3)
        for lane, total in enumerate((first, second, third, fourth)):
            line = matrix.lines[LANES * s + lane]
            if line < len(product):
                product[line] = total
