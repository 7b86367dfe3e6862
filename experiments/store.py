"""The result store: append-only logs, each with a single writer.

No file is shared, locked or rewritten, so the store is safe on any file system, and whenever a writer dies.
A line is a checksum and a JSON record. A torn line fails its checksum and is passed over. Where several
records have one key, the first finished one counts, or else the latest failure.
"""

import gc
import json
import os
import time
import uuid
import warnings
import zlib
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from experiments.specs import Spec
from experiments.tasks import FINISHED, Record
from fkss import InputError
from fkss.io.json_format import check_version
from fkss.io.writing import write_whole

FORMAT, VERSION = "fkss-store", 1
_SYNC_SECONDS = 1.0


class Store:
    """What the logs under `out/store` hold, by kind and key."""

    def __init__(self, out: str | Path, must_exist: bool = True) -> None:
        self.out, self.folder = Path(out), Path(out, "store")
        self.records: dict[str, dict[str, Record]] = {k: {} for k in ("session", "spec", "instance", "baseline", "run")}
        self._read_up_to: dict[Path, int] = {}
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
        """Reads what has been appended since the last time, and returns it."""
        # Records hold no cycles, and collecting while 100,000 of them are made doubles the time.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            fresh = [record for path in sorted(self.folder.glob("*.log")) for record in self._read(path)]
        finally:
            if was_collecting:
                gc.enable()
        for record in fresh:
            known = self.records[record["kind"]]
            if record["key"] not in known or _precedence(record) > _precedence(known[record["key"]]):
                known[record["key"]] = record
        return fresh

    def finished(self) -> set[str]:
        runs = (self.records["run"], self.records["baseline"])
        return {key for records in runs for key, record in records.items() if record["status"] in FINISHED}

    def current_versions(self) -> dict[str, str]:
        """For each function and file, the version that the latest session to use it had."""
        sessions = sorted(self.records["session"].values(), key=lambda session: session["started"])
        return {name: version for session in sessions for name, version in session["versions"].items()}

    def spec(self, key: str) -> Spec:
        return Spec(**{name: value for name, value in self.records["spec"][key].items() if name != "kind"})

    def _read(self, path: Path) -> list[Record]:
        with path.open("rb") as stream:
            stream.seek(self._read_up_to.setdefault(path, 0))
            # What follows the last newline is being written, or was cut off. Either way it is not a record.
            content, newline, _ = stream.read().rpartition(b"\n")
        self._read_up_to[path] += len(content) + len(newline)
        lines = content.split(b"\n") if content else []
        whole = [line[9:] for line in lines if line[:9] == _checksum(line[9:])]
        if len(whole) < len(lines):
            warnings.warn(
                f"{path} has {len(lines) - len(whole)} damaged lines; a sweep makes those runs again", stacklevel=2
            )
        return json.loads(b"[" + b",".join(whole) + b"]")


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
                self._append({"kind": "spec", **asdict(spec)})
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


def _precedence(record: Record) -> tuple[bool, float]:
    when = record.get("finished", 0.0)
    return (True, -when) if record.get("status") in FINISHED else (False, when)
