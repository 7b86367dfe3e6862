"""Prints tables and warnings, and redirects the output of solvers from standard output to standard error.

Text from the user, such as a set's name, is never interpreted as markup, and its control characters are escaped.
"""

import contextlib
import ctypes
import os
import sys
import warnings
from collections.abc import Iterator, Sequence

from rich.cells import cell_len, set_cell_size

from fkss.model.text import shown


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Print rows as aligned columns, without borders. None is shown as a dash.

    The library `rich` is used only to measure and pad the cells. Its `Table` class is avoided, because it would cut
    cells to fit the terminal's width, and takes a millisecond for each row.
    """
    texts = [["-" if cell is None else shown(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        print("  ".join(["", *map(set_cell_size, row, widths)]).rstrip())


def print_notes(*notes: str) -> None:
    """Print each message on its own line of standard error, after the prefix "fkss: note:"."""
    for note in notes:
        print(f"fkss: note: {shown(note)}", file=sys.stderr)


@contextlib.contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Send standard output to standard error within this block, so that what a solver prints cannot spoil `--json`.

    The file descriptor itself is redirected, so this holds for native code too.
    """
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
    """Flush the output buffers of Python and of the C library.

    The solver HiGHS prints through the C library, whose buffer would otherwise be written only when the process exits.
    """
    sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


@contextlib.contextmanager
def warnings_to_stderr() -> Iterator[None]:
    """Collect the Python warnings of this block, and at its end print each distinct one as a line on standard error."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for message in dict.fromkeys(shown(warning.message) for warning in caught):
        print(f"fkss: warning: {message}", file=sys.stderr)
