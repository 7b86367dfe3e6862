"""Safe output: whole files or none, never over an input, and text that stays text."""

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

# A spreadsheet takes a CSV cell that starts with one of the first six for a formula.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def write_whole(path: str | Path, content: bytes) -> None:
    """Write a draft beside the file and then rename it, so that a failure leaves the earlier file as it was."""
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
    """Make an OSError name the file that the user asked for. The system's message names none, or else our draft."""
    try:
        yield
    except OSError as error:
        named = type(error)(f"cannot write to {path}: {error.strerror or error}{advice and f'. {advice}'}")
        named.errno = error.errno
        raise named from None


@contextlib.contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    """Give a name for a draft, and remove that file afterwards, also if a signal ends the process.

    The signals are caught only this long, because a handler in Python has to wait for a solver's native code.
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
    """Refuses an output that cannot be written or would replace an input, before any work is done."""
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
    """Text for a CSV cell. A leading apostrophe tells a spreadsheet that it is no formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_GUARDED) else text


def unguarded(cell: str) -> str:
    """The inverse of `guarded`."""
    return cell.removeprefix("'")
