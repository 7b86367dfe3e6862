"""The result store: append-only logs, each with a single writer.

No file is shared, locked or rewritten, so the store is safe on any file system, and whenever a writer dies.
A line is a checksum and a JSON record. A torn line fails its checksum and is passed over. Where several
records have one key, the first finished one counts, or else the latest failure. But a generator may read data
that no key covers, so each run also names its instance by content, and a run on newer data displaces the older.
"""

import gc
import json
import os
import time
import uuid
import warnings
import zlib
from collections.abc import Iterable
from pathlib import Path

from experiments.specs import Spec
from experiments.tasks import FINISHED, Record
from fkss import InputError
from fkss.io.json_format import check_version
from fkss.io.writing import write_whole

FORMAT, VERSION = "fkss-store", 1
_SYNC_SECONDS = 1.0


class Store:
    """What the logs under `out/store` hold, by kind and key. An instance is filed under its fingerprint."""

    def __init__(self, out: str | Path, must_exist: bool = True) -> None:
        self.out, self.folder = Path(out), Path(out, "store")
        self.records: dict[str, dict[str, Record]] = {k: {} for k in ("session", "spec", "instance", "baseline", "run")}
        self._displaced: list[Record] = []
        self._read_up_to: dict[Path, int] = {}
        self._built: dict[tuple[str, str], str] = {}
        """The instance that each session last built for each task."""
        self._latest: dict[str, str] = {}
        """The instance of each task's latest run."""
        marker = self.folder / "format.json"
        if marker.exists():
            try:
                check_version(json.loads(marker.read_bytes()), FORMAT, VERSION)
            except (ValueError, AttributeError) as error:
                raise InputError(f"{marker}: {error}") from None
        elif must_exist:
            raise InputError(f"{self.out} holds no results: it has no store/format.json")
        self.refresh()

    def refresh(self) -> list[Record]:
        """Reads what has been appended since the last time, and returns it. After an OSError, nothing is lost."""
        # Records hold no cycles, and collecting while 100,000 of them are made doubles the time.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            appended = {path: self._read(path) for path in sorted(self.folder.glob("*.log"))}
        finally:
            if was_collecting:
                gc.enable()
        self._read_up_to |= {path: end for path, (_, end) in appended.items()}
        fresh = [record for records, _ in appended.values() for record in records]
        for record in fresh:
            self._name_instance(record)
        for record in sorted(fresh, key=lambda record: record.get("finished", 0.0)):
            self._file(record)
        return fresh

    def finished(self) -> set[str]:
        """The keys of the runs that need not be made again."""
        return {
            key
            for kind in ("run", "baseline")
            for key, record in self.records[kind].items()
            if _is_finished(record) and not self.is_on_older_data(record)
        }

    def is_on_older_data(self, record: Record) -> bool:
        """Whether the run's generator has since given another instance for the same parameters and seed."""
        return record["instance"] is not None and record["instance"] != self._latest[record["task"]]

    def with_displaced(self, kind: str) -> list[Record]:
        """Also the finished records that were made again on another instance. They have the key `displaced`."""
        return [*self.records[kind].values(), *(record for record in self._displaced if record["kind"] == kind)]

    def current_versions(self) -> dict[str, str]:
        """For each function and file, the version that the latest session to use it had."""
        sessions = sorted(self.records["session"].values(), key=lambda session: session["started"])
        return {name: version for session in sessions for name, version in session["versions"].items()}

    def spec(self, key: str) -> Spec:
        return Spec(**{name: value for name, value in self.records["spec"][key].items() if name != "kind"})

    def _name_instance(self, record: Record) -> None:
        """A run that does not name its instance had the last one before it in its own log."""
        if record["kind"] == "instance":
            self._built[record["session"], record["key"]] = record["instance"]
        elif record["kind"] in ("run", "baseline") and "instance" not in record:
            record["instance"] = self._built.get((record["session"], record.get("task", "")))

    def _file(self, record: Record) -> None:
        known = self.records[record["kind"]]
        if record["kind"] == "instance":
            known[record["instance"]] = known.get(record["instance"], {}) | record
            return
        if content := record.get("instance"):
            self._latest[record["task"]] = content
        earlier = known.get(record["key"])
        if earlier and content and _is_finished(earlier) and earlier["instance"] != content:
            self._displaced.append(earlier | {"displaced": True})
            known[record["key"]] = record
        elif earlier is None or _precedence(record) > _precedence(earlier):
            known[record["key"]] = record

    def _read(self, path: Path) -> tuple[list[Record], int]:
        """The log's new records, and the position after them."""
        start = self._read_up_to.get(path, 0)
        with path.open("rb") as stream:
            stream.seek(start)
            # What follows the last newline is being written, or was cut off. Either way it is not a record.
            content, newline, _ = stream.read().rpartition(b"\n")
        lines = content.split(b"\n") if content else []
        whole = [line[9:] for line in lines if line[:9] == _checksum(line[9:])]
        if len(whole) < len(lines):
            warnings.warn(
                f"{path} has {len(lines) - len(whole)} damaged lines; a sweep makes those runs again", stacklevel=2
            )
        return json.loads(b"[" + b",".join(whole) + b"]"), start + len(content) + len(newline)


class Writer:
    """One log. Each record reaches the operating system at once, and the disk within about a second."""

    def __init__(self, out: str | Path, session: Record) -> None:
        folder = Path(out, "store")
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "format.json").exists():
            write_whole(folder / "format.json", json.dumps({"format": FORMAT, "version": VERSION}).encode())
        self._session, self._specs = uuid.uuid4().hex[:16], set[str]()
        self._stream = (folder / f"{self._session}.log").open("xb", buffering=0)
        self._synced, self._dirty = time.monotonic(), False
        self._append({**session, "kind": "session", "key": self._session})

    def write(self, record: Record, specs: Iterable[Spec]) -> None:
        """Writes the specs first, if this log does not hold them yet."""
        for spec in specs:
            if spec.key not in self._specs:
                self._append({"kind": "spec", **spec.stored_fields()})
                self._specs.add(spec.key)
        self._append(record | {"session": self._session})

    def sync(self, force: bool = False) -> None:
        if self._dirty and (force or time.monotonic() - self._synced >= _SYNC_SECONDS):
            os.fsync(self._stream.fileno())
            self._synced, self._dirty = time.monotonic(), False

    def close(self) -> None:
        with self._stream:
            self.sync(force=True)

    def _append(self, record: Record) -> None:
        text = json.dumps(record, separators=(",", ":")).encode()
        line = memoryview(_checksum(text) + text + b"\n")
        try:
            while line:
                line = line[self._stream.write(line) :]
        except OSError as error:
            raise OSError(
                f"cannot write to {self._stream.name}: {error.strerror}. The runs stored so far are safe, "
                "and the same command resumes"
            ) from None
        self._dirty = True


def _checksum(text: bytes) -> bytes:
    return b"%08x " % zlib.crc32(text)


def _is_finished(record: Record) -> bool:
    return record.get("status") in FINISHED and "provisional" not in record


def _precedence(record: Record) -> tuple[bool, float]:
    when = record.get("finished", 0.0)
    return (True, -when) if _is_finished(record) else (False, when)
