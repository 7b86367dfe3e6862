"""Splits a large table that has no quotes by array operations, several times faster than the csv module."""

import numpy as np

from fkss.arrays import Ints
from fkss.io.grid import RawCells

_LONGEST_CELL = 256
_NEWLINE = ord("\n")
_KEEP_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], dtype=np.uint64)


def split_unquoted(text: str, delimiter: str) -> RawCells | None:
    """None where the text needs the csv module."""
    if '"' in text or delimiter == " " or not delimiter.isascii():
        return None
    content = text.encode(errors="replace") + b"\n" + bytes(8)
    data = np.frombuffer(content, dtype=np.uint8)
    ends = np.flatnonzero((data == ord(delimiter)) | (data == _NEWLINE))
    starts = np.append(0, ends[:-1] + 1)
    if (ends - starts).max() > _LONGEST_CELL:
        return None
    codes = _number_alike(content, starts, ends - starts)
    example = np.empty(codes.max() + 1, dtype=np.int64)
    example[codes] = np.arange(len(codes))
    spans = zip(starts[example].tolist(), ends[example].tolist(), strict=True)
    widths = np.diff(np.flatnonzero(data[ends] == _NEWLINE), prepend=-1)
    return RawCells([content[start:end].decode() for start, end in spans], codes, widths, np.arange(1, len(widths) + 1))


def _number_alike(content: bytes, starts: Ints, lengths: Ints) -> Ints:
    """Equal cells get equal numbers. It compares eight bytes at a time, padded with NUL, which no text holds."""
    from pandas import factorize

    words = np.ndarray(len(content) - 7, dtype="<u8", buffer=content, strides=(1,))
    codes = factorize(words[starts] & _KEEP_BYTES[np.minimum(lengths, 8)])[0]
    longer = np.arange(len(starts))
    for offset in range(8, int(lengths.max()), 8):
        longer = longer[lengths[longer] > offset]
        word, distinct = factorize(
            words[starts[longer] + offset] & _KEEP_BYTES[np.minimum(lengths[longer] - offset, 8)]
        )
        codes[longer] = codes.max() + 1 + factorize(codes[longer] * len(distinct) + word)[0]
    # Close the gaps that the renumbered cells have left.
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]
