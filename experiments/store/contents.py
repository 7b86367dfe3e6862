"""`Store`: the records of all the logs in one result folder, merged and indexed by key.

If several records have one key, the first finished one counts, or else the latest failure. There is one exception. A
generator may read data that the key does not cover, so each run also records its instance's fingerprint, and a run on a
newer instance displaces the run on the older one.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from experiments.plan.specs import Spec
from experiments.plan.tasks import RunKind
from experiments.store.log import read_log, store_exists
from experiments.store.records import FINISHED, InstanceRecord, Record, RunRecord, SessionRecord, SpecRecord, spec_from
from fkss import InputError


@contextmanager
def garbage_collection_paused() -> Iterator[None]:
    """Pause Python's garbage collector within the block.

    Records hold no reference cycles, and collecting while 100,000 of them are read doubles the time.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


class Store:
    """The records in the folder `out/store`, with one dict by key for each kind of record.

    Instances are indexed by their fingerprint. With `must_exist=False`, a folder without a store reads as empty.
    """

    def __init__(self, out: str | Path, must_exist: bool = True) -> None:
        self.out = Path(out)
        self.folder = self.out / "store"
        self.sessions: dict[str, SessionRecord] = {}
        self.specs: dict[str, SpecRecord] = {}
        self.instances: dict[str, InstanceRecord] = {}
        self.runs: dict[str, RunRecord] = {}
        self.baselines: dict[str, RunRecord] = {}
        self._displaced: list[RunRecord] = []
        self._read_up_to: dict[Path, int] = {}
        self._last_built: dict[tuple[str, str], str] = {}
        """The fingerprint of the last instance built, by session key and task key."""
        self._latest_instance: dict[str, str] = {}
        """The fingerprint of the instance of each task's latest run, by task key."""
        if not store_exists(self.folder) and must_exist:
            raise InputError(f"{self.out} holds no results: it has no store/format.json")
        self.refresh()

    def refresh(self) -> list[Record]:
        """Read the records that were appended since the last call, and return them.

        If this raises OSError, the next call reads the same records again, so none is lost.
        """
        fresh: list[Record] = []
        ends = {}
        with garbage_collection_paused():
            for path in sorted(self.folder.glob("*.log")):
                records, ends[path] = read_log(path, self._read_up_to.get(path, 0))
                fresh += records
        self._read_up_to |= ends

        attempts = []
        for record in fresh:
            if record["kind"] == "session":
                self.sessions.setdefault(record["key"], record)
            elif record["kind"] == "spec":
                self.specs.setdefault(record["key"], record)
            elif record["kind"] == "instance":
                self._file_instance(record)
            else:
                if "instance" not in record:  # release 0.1.0: use the instance last built in the same log
                    record["instance"] = self._last_built.get((record["session"], record["task"]))
                attempts.append(record)
        for attempt in sorted(attempts, key=lambda attempt: attempt["finished"]):
            self._file_attempt(attempt)
        return fresh

    def runs_and_baselines(self) -> list[RunRecord]:
        """Return the current record of every run and every baseline."""
        return [*self.runs.values(), *self.baselines.values()]

    def with_displaced(self, kind: RunKind) -> list[RunRecord]:
        """Return the current records of one kind, and the finished ones that a run on a newer instance replaced."""
        return [*self._of_kind(kind).values(), *(record for record in self._displaced if record["kind"] == kind)]

    def finished(self) -> set[str]:
        """Return the keys of the runs and baselines that need not be run again."""
        finished = filter(_is_finished, self.runs_and_baselines())
        return {record["key"] for record in finished if not self.is_on_older_data(record)}

    def is_on_older_data(self, record: RunRecord) -> bool:
        """Return whether the run's generator has since built a different instance from the same parameters and seed."""
        return record["instance"] is not None and record["instance"] != self._latest_instance[record["task"]]

    def sessions_in_order(self) -> list[SessionRecord]:
        """Return the record of each command that wrote to this store, earliest first."""
        return sorted(self.sessions.values(), key=lambda session: session["started"])

    def current_versions(self, tags: str | None = None) -> dict[str, str]:
        """Return the hash of each function and file, from the latest command that used it.

        If `tags` is given, only commands that ran with those tags count.
        """
        sessions = [each for each in self.sessions_in_order() if tags is None or tags in each.get("tags", [""])]
        return {name: version for session in sessions for name, version in session["versions"].items()}

    def best_known(self) -> dict[str, float]:
        """Return the best known values that the user listed, by generator key. The latest listing of each counts."""
        return {key: value for each in self.sessions_in_order() for key, value in each.get("best_known", {}).items()}

    def spec(self, key: str) -> Spec:
        """Return the generator or algorithm, with its parameters, that is stored under this key."""
        return spec_from(self.specs[key])

    def instance_of(self, record: RunRecord) -> InstanceRecord | None:
        """Return the record of a run's instance, or None if the instance could not be built."""
        return self.instances.get(record["instance"] or "")

    def _of_kind(self, kind: RunKind) -> dict[str, RunRecord]:
        return self.runs if kind == "run" else self.baselines

    def _file_instance(self, record: InstanceRecord) -> None:
        self._last_built[record["session"], record["key"]] = record["instance"]
        # An older record must not take away the fields that a newer one has.
        self.instances[record["instance"]] = self.instances.get(record["instance"], record) | record

    def _file_attempt(self, record: RunRecord) -> None:
        known = self._of_kind(record["kind"])
        earlier = known.get(record["key"])
        instance = record["instance"]
        if instance:
            self._latest_instance[record["task"]] = instance
        if earlier and instance and _is_finished(earlier) and earlier["instance"] != instance:
            self._displaced.append(earlier | {"displaced": True})
            known[record["key"]] = record
        elif earlier is None or _precedence(record) > _precedence(earlier):
            known[record["key"]] = record


def _is_finished(record: RunRecord) -> bool:
    return record["status"] in FINISHED and "provisional" not in record


def _precedence(record: RunRecord) -> tuple[bool, float]:
    """Return a rank among the records of one key: the earliest finished one is highest, then the latest failure."""
    return (True, -record["finished"]) if _is_finished(record) else (False, record["finished"])
