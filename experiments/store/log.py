"""The files of a store: append-only logs, each with a single writer.

No file is shared, locked or rewritten, so the store is safe on any file system, even if a writer dies. Each line holds
a checksum and a JSON record. A partly written line fails its checksum and is skipped.
"""

import json
import os
import time
import uuid
import warnings
import zlib
from collections.abc import Iterable
from pathlib import Path

from experiments.plan.specs import Spec
from experiments.store.records import Provenance, Record, TaskRecord, has_its_fields, spec_record
from fkss import InputError
from fkss.io.json_documents import check_version
from fkss.io.writing import write_failure_named, write_whole

FORMAT = "fkss-store"
VERSION = 1

_MARKER = json.dumps({"format": FORMAT, "version": VERSION})
_SYNC_SECONDS = 1.0
_CHECKSUM_BYTES = 9


def store_exists(folder: Path) -> bool:
    """Return whether the folder holds a result store, which is marked by the file format.json.

    Raise InputError if that file is damaged, or states a format version that is too new for this release.
    """
    marker = folder / "format.json"
    if not marker.exists():
        return False
    content = marker.read_bytes()
    try:
        stated = json.loads(content)
    except (ValueError, RecursionError):
        stated = None
    if not isinstance(stated, dict) or stated.get("format") != FORMAT or type(stated.get("version")) is not int:
        raise InputError(
            f"{marker} is {'damaged' if content.strip() else 'empty'}. It holds only the store's version, and the runs "
            f"are in the .log files beside it. If this release or an earlier one wrote them, put this in it: {_MARKER}"
        )
    try:
        check_version(stated, FORMAT, VERSION)
    except InputError as error:
        raise InputError(f"{marker}: {error}") from None
    return True


def read_log(path: Path, start: int) -> tuple[list[Record], int]:
    """Read a log from the byte offset `start`, and return its complete records and the offset after them.

    Damaged lines are skipped with a warning.
    """
    with path.open("rb") as stream:
        stream.seek(start)
        # What follows the last newline is being written, or was cut off. Either way it is not a record.
        content, newline, _ = stream.read().rpartition(b"\n")
    lines = content.split(b"\n") if content else []
    texts = [line[_CHECKSUM_BYTES:] for line in lines if line[:_CHECKSUM_BYTES] == _checksum(line[_CHECKSUM_BYTES:])]
    # One call for all of them is several times faster than one for each.
    parsed = json.loads(b"[" + b",".join(texts) + b"]")
    records = [record for record in parsed if has_its_fields(record)]
    if len(records) < len(lines):
        warnings.warn(
            f"{path} has {len(lines) - len(records)} damaged lines; a sweep makes those runs again", stacklevel=2
        )
    return records, start + len(content) + len(newline)


class Writer:
    """Creates a new log file in a result store, and appends records to it.

    Each record is handed to the operating system at once, and is flushed to disk within about a second.
    """

    def __init__(self, out: str | Path, provenance: Provenance) -> None:
        folder = Path(out, "store")
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "format.json").exists():
            write_whole(folder / "format.json", _MARKER.encode())
        self.provenance = provenance
        self._session = uuid.uuid4().hex[:16]
        self._written_specs: set[str] = set()
        self._stream = (folder / f"{self._session}.log").open("xb", buffering=0)
        self._synced_at = time.monotonic()
        self._is_dirty = False
        self._append({**provenance, "kind": "session", "key": self._session})

    def write(self, record: TaskRecord, specs: Iterable[Spec] = ()) -> None:
        """Append a record to the log.

        `specs` describes the generators and algorithms that the record refers to. Any of these descriptions that the
        log does not hold yet is written first.
        """
        for spec in specs:
            if spec.key not in self._written_specs:
                self._append(spec_record(spec))
                self._written_specs.add(spec.key)
        signed = record.copy()
        signed["session"] = self._session
        self._append(signed)

    def sync(self, force: bool = False) -> None:
        """Flush the log to disk, if a second has passed since the last flush or `force` is set."""
        if self._is_dirty and (force or time.monotonic() - self._synced_at >= _SYNC_SECONDS):
            with write_failure_named(self._stream.name, "The same command resumes"):
                os.fsync(self._stream.fileno())
            self._synced_at = time.monotonic()
            self._is_dirty = False

    def close(self) -> None:
        """Flush the log to disk and close it."""
        with self._stream:
            self.sync(force=True)

    def _append(self, record: Record) -> None:
        text = json.dumps(record, separators=(",", ":")).encode()
        unwritten = memoryview(_checksum(text) + text + b"\n")
        with write_failure_named(self._stream.name, "The runs stored so far are safe, and the same command resumes"):
            while unwritten:
                unwritten = unwritten[self._stream.write(unwritten) :]
        self._is_dirty = True


def _checksum(text: bytes) -> bytes:
    return b"%08x " % zlib.crc32(text)
