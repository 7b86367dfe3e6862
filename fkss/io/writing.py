"""Safe output: whole files or none, never over an input, and text that stays text."""

import contextlib
import gzip
import os
import stat
import sys
import uuid
from collections.abc import Iterable
from pathlib import Path

from fkss.errors import InputError

# A spreadsheet takes a CSV cell that starts with one of the first six for a formula.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


def write_whole(path: str | Path, content: bytes) -> None:
    """Writes beside the file and then renames, so that a failure leaves the earlier file as it was."""
    path = Path(path)
    content = gzip.compress(content, compresslevel=6, mtime=0) if path.suffix == ".gz" else content
    if path.exists() and not path.is_file():
        path.write_bytes(content)  # a pipe or a device must not be renamed over
        return
    path = path.resolve()
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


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
