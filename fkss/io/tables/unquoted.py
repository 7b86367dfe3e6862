"""A splitter for large delimited text without quotes, several times faster than the csv module.

Most of the time goes into looking up each cell in a hash table of the distinct texts, and with a million texts that
table does not fit the processor's cache. So the cells are first sorted into buckets by a checksum, and Arrow
dictionary-encodes one bucket at a time.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from fkss.arrays import Ints, offsets
from fkss.io.tables.grid import RawCells

_BUCKETS = 64
_PIECE = 2**21
# What each byte adds to a checksum. A newline adds nothing, so the empty cell is in the first bucket.
_SCRAMBLED = bytes((byte - ord("\n")) ** 3 % 251 for byte in range(256))
# Arrow's default memory pool would keep freed memory, and so raise the peak memory use.
_POOL = pa.system_memory_pool()


class _Piece(NamedTuple):
    """A chunk of whole lines of delimited text, split into cells that are grouped into buckets by their checksum.

    Each cell's bytes end in a newline. `widths` is the number of cells in each line.
    """

    cells_by_bucket: list[pa.Array]
    order: NDArray[np.int32]
    """For each cell in bucket order, its original position in the chunk."""
    widths: Ints


def split_unquoted(text: str, delimiter: str) -> RawCells | None:
    """Split delimited text into cells with Arrow, or return None if the text needs the csv module.

    The csv module is needed if the text has quotes, or if the delimiter is a space or not ASCII.
    """
    if '"' in text or delimiter == " " or not delimiter.isascii():
        return None
    pieces = [_bucketed(lines, delimiter.encode()) for lines in _pieces(text)]
    texts: list[str] = []
    codes_by_piece: list[list[np.ndarray]] = [[] for _ in pieces]
    for bucket in range(_BUCKETS):
        parts = [piece.cells_by_bucket[bucket] for piece in pieces]
        coded = compute.dictionary_encode(pa.concat_arrays(parts, _POOL), memory_pool=_POOL)
        # `to_numpy` would load pandas.
        codes = np.frombuffer(coded.indices.buffers()[1] or b"", np.int32, len(coded)) + len(texts)
        for found, part in zip(codes_by_piece, np.split(codes, np.cumsum([len(part) for part in parts])), strict=False):
            found.append(part)
        texts += _texts(coded.dictionary)

    starts = offsets(np.array([len(piece.order) for piece in pieces]))
    codes = np.empty(starts[-1], dtype=np.int32)
    for piece, found, start in zip(pieces, codes_by_piece, starts, strict=False):
        codes[start:][piece.order] = np.concatenate(found)
    widths = np.concatenate([piece.widths for piece in pieces])
    return RawCells(texts, codes, widths, lines=np.arange(len(widths)), is_coded=True)


def _pieces(text: str) -> Iterator[bytes]:
    """Yield the text as UTF-8 in chunks of whole lines."""
    yield b"\n"  # an extra blank line 0 gives the empty text the code 0
    start = 0
    while (end := text.find("\n", start + _PIECE) + 1) > 0:
        yield text[start:end].encode(errors="replace")
        start = end
    yield text[start:].encode(errors="replace") + b"\n"


def _bucketed(lines: bytes, delimiter: bytes) -> _Piece:
    """Split a chunk of lines into cells, and sort the cells into buckets by a checksum of their bytes."""
    content = lines.replace(delimiter, b"\n")
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    widths = np.diff(np.flatnonzero(np.frombuffer(lines, np.uint8)[ends] == ord("\n")), prepend=-1)
    bounds = np.append(0, ends + 1)
    sums = np.add.reduceat(np.frombuffer(content.translate(_SCRAMBLED), np.uint8), bounds[:-1], dtype=np.uint8)
    buckets = sums % _BUCKETS
    order = np.argsort(buckets, kind="stable").astype(np.int32)
    cells = pa.Array.from_buffers(pa.large_binary(), len(ends), [None, pa.py_buffer(bounds), pa.py_buffer(content)])
    indices = pa.Array.from_buffers(pa.int32(), len(order), [None, pa.py_buffer(order)])
    bucketed = compute.take(cells, indices, memory_pool=_POOL)
    limits = offsets(np.bincount(buckets, minlength=_BUCKETS)).tolist()
    return _Piece([bucketed[first:last] for first, last in pairwise(limits)], order, widths)


def _texts(cells: pa.Array) -> list[str]:
    """Decode an Arrow array of cells, each of which ends in a newline, into a list of strings."""
    if len(cells) == 0:
        return []
    _, bounds, content = cells.buffers()
    n_bytes = int(np.frombuffer(bounds, np.int64, len(cells) + 1)[-1])
    return str(content[:n_bytes], "utf-8").split("\n")[:-1]
