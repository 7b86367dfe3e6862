"""Limits on the size of an input file, which are checked while the file is read or unpacked."""

import io
import math
import shutil
from typing import IO

import numpy as np

from fkss.errors import InputError
from fkss.model.limits import MAX_INCIDENCES, MAX_SETS

MAX_BYTES = 4 * 2**30
# Enough for a line for each incidence, and one for each set or element that has none.
MAX_LINES = MAX_INCIDENCES + MAX_SETS
# Four cells a line, since an incidence may come with further columns, such as its burden and its set's group.
MAX_CELLS = 4 * MAX_LINES
# Sixteen times what Excel can hold.
MAX_SHEET_ROWS = 2**24

_CHUNK_BYTES = 2**20
_MIN_KEPT_BYTES, _USUAL_EXPANSION = 2**26, 30
_LINE_ENDS, _SEPARATORS = b"\n\r", b",;\t|"


def check_content(*, n_bytes: int = 0, lines: int = 0, cells: int = 0, packed: bool = True) -> None:
    """Raise InputError if a file has more bytes, lines or table cells than fkss accepts.

    `packed` says that the file was compressed, which affects only the wording of the error. The caller adds the file's
    name to the message.
    """
    for name, count, limit in (("bytes", n_bytes, MAX_BYTES), ("lines", lines, MAX_LINES), ("cells", cells, MAX_CELLS)):
        if count > limit:
            verb = "unpacks to" if packed else "has"
            raise InputError(f"a file is limited to {limit:,} {name}, and this one {verb} more")


def read_within_limits(stream: IO[bytes], packed_size: int | None = None) -> bytes:
    """Read a stream to its end and return the bytes. Raise InputError once it has too many bytes, lines or table cells.

    If the stream decompresses a file, `packed_size` is the compressed size, and the stream must be seekable. Once the
    output is far larger than that size, the rest is measured without being stored. If it proves to be within the
    limits, it is decompressed a second time and stored. This way, rejecting a small file that expands enormously takes
    little memory.
    """
    max_kept = math.inf if packed_size is None else max(_MIN_KEPT_BYTES, _USUAL_EXPANSION * packed_size)
    whole = io.BytesIO()
    n_bytes, counts = 0, dict.fromkeys(_LINE_ENDS + _SEPARATORS, 0)
    while chunk := stream.read(_CHUNK_BYTES):
        n_bytes += len(chunk)
        for mark in counts:
            if mark in chunk:
                counts[mark] += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == mark))
        lines = max(counts[mark] for mark in _LINE_ENDS)
        cells = lines + max(counts[mark] for mark in _SEPARATORS)
        check_content(n_bytes=n_bytes, lines=lines, cells=cells, packed=packed_size is not None)
        if n_bytes <= max_kept:
            whole.write(chunk)
    if n_bytes > max_kept:
        stream.seek(whole.tell())
        shutil.copyfileobj(stream, whole, _CHUNK_BYTES)
    return whole.getvalue()
