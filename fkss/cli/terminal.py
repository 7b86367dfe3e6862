"""Tables for the terminal. A user's text is never taken for markup."""

import contextlib
import ctypes
import os
import sys
import warnings
from collections.abc import Iterator, Sequence

from rich.cells import cell_len, set_cell_size

from fkss.model.text import shown


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Aligned columns without lines. None is shown as a dash.

    rich measures and pads the cells. Its `Table` would cut them to the terminal, and takes a millisecond a row.
    """
    texts = [["-" if cell is None else shown(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        print("  ".join(["", *map(set_cell_size, row, widths)]).rstrip())


def print_notes(*notes: str) -> None:
    """Print each note on a line of standard error."""
    for note in notes:
        print(f"fkss: note: {shown(note)}", file=sys.stderr)


@contextlib.contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Redirects the file descriptor itself, so that it holds for native code too."""
    _flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        _flush()
        os.dup2(saved, 1)
        os.close(saved)


def _flush() -> None:
    """HiGHS prints through C's own buffer, which would otherwise be written out only at exit."""
    sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


@contextlib.contextmanager
def warnings_to_stderr() -> Iterator[None]:
    """Each as one line, at the end."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for message in dict.fromkeys(shown(warning.message) for warning in caught):
        print(f"fkss: warning: {message}", file=sys.stderr)
