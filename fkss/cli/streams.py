"""Keeps what solvers and users' algorithms print away from standard output, where it would spoil `--json`."""

import contextlib
import ctypes
import os
import sys
import warnings
from collections.abc import Iterator

from fkss.model.text import shown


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
