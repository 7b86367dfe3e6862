"""Defines `Store`, which reads all the logs in a result folder and merges their records.

Each run is identified by a hash of its inputs, called its key. If a run was attempted several times, the first attempt
that finished counts, or the latest failure if none finished.

There is one exception. An instance generator may read data that the hash does not cover, so the same inputs can later
give a different instance. An attempt on that newer instance then replaces the attempt on the older one.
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
    """Pause Python's garbage collector within the `with` block, to speed up the reading of stored results.

    The records hold no reference cycles, and reading 100,000 of them takes twice as long with the collector on.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


class Store:
    """The stored results in the folder `out/store`, read into memory as one dict for each kind of record.

    Each dict maps a record's identifier to the record. An instance's identifier is a hash of its content. With
    `must_exist=False`, a folder without a store is treated as an empty store instead of raising InputError.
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
        """The content hash of the instance that a command last built for a task, indexed by (command id, task id)."""
        self._latest_instance: dict[str, str] = {}
        """Maps each task (a generator with a seed) to the content hash of the instance in its latest run."""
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
        """Return the current record of every algorithm run and every search for an instance's optimum (baseline)."""
        return [*self.runs.values(), *self.baselines.values()]

    def with_displaced(self, kind: RunKind) -> list[RunRecord]:
        """Return the current records of the given `kind`, followed by the finished records that have been replaced.

        A record is replaced if its generator later builds a different instance and the run is repeated on that one.
        """
        return [*self._of_kind(kind).values(), *(record for record in self._displaced if record["kind"] == kind)]

    def finished(self) -> set[str]:
        """Return the identifiers of the stored runs that are complete and up to date, and so need not be run again.

        These include the searches for an instance's optimum.
        """
        finished = filter(_is_finished, self.runs_and_baselines())
        return {record["key"] for record in finished if not self.is_on_older_data(record)}

    def is_on_older_data(self, record: RunRecord) -> bool:
        """Return whether the run's generator has since built a different instance from the same parameters and seed."""
        return record["instance"] is not None and record["instance"] != self._latest_instance[record["task"]]

    def sessions_in_order(self) -> list[SessionRecord]:
        """Return the record of each command that wrote to this store, earliest first."""
        return sorted(self.sessions.values(), key=lambda session: session["started"])

    def current_versions(self, tags: str | None = None) -> dict[str, str]:
        """Map the name of each function and data file to its hash, as recorded by the latest command that used it.

        If `tags` is given, consider only the commands that the user labelled with those tags, such as "tag=v2".
        """
        sessions = [each for each in self.sessions_in_order() if tags is None or tags in each.get("tags", [""])]
        return {name: version for session in sessions for name, version in session["versions"].items()}

    def best_known(self) -> dict[str, float]:
        """Return the best known objective values that the user supplied for the instances, such as published records.

        The dict is indexed by the identifier of the generator that builds the instance. If several commands supplied a
        value for one instance, the latest command's value is returned.
        """
        return {key: value for each in self.sessions_in_order() for key, value in each.get("best_known", {}).items()}

    def spec(self, key: str) -> Spec:
        """Return the stored description, with parameters, of the generator or algorithm whose identifier is `key`."""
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
    """Return a sort key for choosing among several attempts at the same run. The attempt with the highest is kept.

    A finished attempt beats a failed one. Among finished attempts the earliest wins, and among failed ones the latest.
    """
    return (True, -record["finished"]) if _is_finished(record) else (False, record["finished"])
