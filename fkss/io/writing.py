"""Safe output: writing files atomically, protecting input files, and keeping CSV text from running as a formula."""

import contextlib
import gzip
import os
import signal
import stat
import sys
import threading
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path

from fkss.errors import InputError

# The first six make a spreadsheet read a CSV cell as a formula. The apostrophe is the escape, so is escaped too.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def write_whole(path: str | Path, content: bytes) -> None:
    """Write a file atomically, so that a failure leaves any earlier file as it was.

    The content goes to a temporary file, which is then renamed. A name that ends in .gz gets gzip compression.
    """
    path = Path(path)
    content = gzip.compress(content, compresslevel=6, mtime=0) if path.suffix == ".gz" else content
    with write_failure_named(path):
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device must not be renamed over
            return
        target = path.resolve()
        with _draft_beside(target) as draft:
            with draft.open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)


@contextlib.contextmanager
def write_failure_named(path: str | Path, advice: str = "") -> Iterator[None]:
    """Re-raise an OSError from the `with` block as "cannot write to `path`", followed by the cause and any `advice`.

    The operating system's message would name a temporary file, or no file at all.
    """
    try:
        yield
    except OSError as error:
        named = type(error)(f"cannot write to {path}: {error.strerror or error}{advice and f'. {advice}'}")
        named.errno = error.errno
        raise named from None


@contextlib.contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    """Yield a path for a temporary file next to `path`, and delete that file afterwards.

    The file is also deleted if SIGTERM or SIGHUP ends the process. The handlers for these signals are installed only
    for the `with` block. A permanent Python handler would delay termination until a solver's native code returned.
    """
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")

    def remove_and_end(number: int, _frame: object) -> None:
        with contextlib.suppress(OSError):
            draft.unlink()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    can_catch = threading.current_thread() is threading.main_thread()
    caught = [number for number in _ENDING_SIGNALS if can_catch and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in caught:
            signal.signal(number, remove_and_end)
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
        for number in caught:
            signal.signal(number, signal.SIG_DFL)


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Raise InputError if an output path would overwrite an input, is given twice, or cannot be a file.

    A path cannot be a file if it is a folder, or if its parent folder does not exist. Commands call this before they
    start work. Entries that are None are ignored.
    """
    sources = []
    for source in filter(None, inputs):
        with contextlib.suppress(OSError, ValueError):
            sources.append(os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source))
    seen = set()
    for output in map(Path, filter(None, outputs)):
        if output.is_file() and any(os.path.samestat(output.stat(), source) for source in sources):
            raise InputError(f"an output must not replace an input, got {output} for both")
        if output.is_dir() or not output.resolve().parent.is_dir():
            raise InputError(f"an output must be a file in a folder that exists, got {output}")
        if output.resolve() in seen:
            raise InputError(f"two outputs must not be the same file, got {output} for both")
        seen.add(output.resolve())


def guarded(text: str) -> str:
    """Escape text for a CSV cell with a leading apostrophe, if a spreadsheet could take it for a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_GUARDED) else text


def unguarded(cell: str) -> str:
    """Return the original text of a CSV cell, by removing the apostrophe that `guarded` may have added."""
    return cell.removeprefix("'")
