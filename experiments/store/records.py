"""Defines the records that a result store holds.

There are four kinds: a command that was started (session), a generator or algorithm with its parameters (spec), an
instance, and a run. Records are plain dicts, since a store may hold millions. Those that fkss 0.1.0 wrote lack some
fields.
"""

import base64
import time
import zlib
from typing import Literal, NotRequired, Required, TypedDict

import numpy as np

from experiments.plan.specs import Parameters, Spec
from experiments.plan.tasks import Run, RunKind, Tags, Task
from fkss import Instance
from fkss.arrays import Ints
from fkss.model.fingerprint import fingerprint

# A run's statuses. A "short" run selected fewer than k sets.
MET_DEMAND = ("optimal", "feasible")
ANSWERED = (*MET_DEMAND, "short")
FINISHED = (*ANSWERED, "not_applicable")
# The next sweep tries failed runs again. A run is "lost" if its cluster job was cancelled or pre-empted, and
# "stale" if its code was edited while it waited.
FAILED = ("error", "invalid", "crash", "timeout", "out_of_memory", "lost", "stale")


class Provenance(TypedDict):
    """Where, when and with which software a command ran."""

    started: float
    command: list[str]
    folder: str
    import_path: list[str]
    config: dict[str, object]
    versions: dict[str, str]
    """The hash of each function and file that the command used."""
    packages: dict[str, str]
    git_commit: str | None
    git_dirty: bool | None
    fkss_commit: str | None
    fkss_dirty: bool | None
    host: str
    cpu: str
    tags: NotRequired[list[str]]
    """Each combination of the user's tags that the command ran with, as text. Release 0.1.0 lacks this field."""
    best_known: NotRequired[dict[str, float]]
    """The best known values that the user supplied, indexed by generator id. Release 0.1.0 lacks this field."""


class SessionRecord(Provenance):
    """The first record in every log file, which describes the command that wrote the file."""

    kind: Literal["session"]
    key: str


class SpecRecord(TypedDict):
    """The stored description of an instance generator or an algorithm: its function and all its parameters."""

    kind: Literal["spec"]
    key: str
    name: str
    label: str
    function: str
    parameters: Parameters
    versions: dict[str, str]
    seedless: bool


class InstanceRecord(TypedDict):
    """The stored description of a generated instance: a hash of its content, its size, and the range of its numbers."""

    kind: Literal["instance"]
    key: str
    """The identifier of the task (a generator with a seed) that built the instance."""
    session: NotRequired[str]
    """The key of the session that stored the record. `Writer` fills it in."""
    instance: str
    """The instance's fingerprint: a hash of its content."""
    n_elements: int
    n_sets: int
    n_incidences: int
    max_degree: int
    k: int
    load_units: NotRequired[float | None]
    """The largest possible load, divided by the common divisor of all burdens and base loads. None if they have none.

    This and the next two fields decide whether an outside solver's bound is trusted. Release 0.1.0 lacks all three.
    """
    unit: NotRequired[float]
    orders_of_magnitude: NotRequired[float]
    cautions: list[str]
    """The warnings that the generator gave while it built the instance."""


class Findings(TypedDict, total=False):
    """The outcome of an algorithm's run: its status, and either its result and running times or an error message."""

    status: Required[str]
    instance: str | None
    """The instance's content hash, or None if it could not be built. `Store` adds it to records of release 0.1.0."""

    # An answer, as in `fkss.Result`. An infinite bound is None.
    size: int
    value: float
    lower_bound: float
    upper_bound: float | None
    bound_basis: str
    """How the bound is known. Release 0.1.0 lacks this field and the next two."""
    claimed_bound: float | None
    claimed_by: str
    selection: str
    """The selected sets, encoded by `pack_selection`."""
    details: dict[str, object]
    trace: list[list[float]]
    source: str
    """The method that gave the bound. Only the searches for an instance's optimum (baselines) have this field."""

    runtime: float
    lp_runtime: float
    cpu_time: float
    peak_memory_mb: float

    error: str
    traceback: str
    provisional: bool
    """Whether the run's data was edited after the run was planned, so that it must be run again."""

    # These are added on reading, and never stored.
    displaced: bool
    """Whether the run has since been repeated on a different instance from the same generator and seed."""
    demoted: bool
    """Whether the bound was stored by release 0.1.0 and is no longer trusted to prove anything."""
    value_error: float
    """The largest possible relative error of the stored value."""


class RunRecord(Findings):
    """The stored record of one attempt to run an algorithm on an instance: what was run, and its outcome.

    The separate search for an instance's optimum is stored in the same form, with the `kind` "baseline".
    """

    kind: RunKind
    key: str
    session: NotRequired[str]
    """The key of the session that stored the record. `Writer` fills it in."""
    gen: str
    """The identifier of the generator's `SpecRecord`. Likewise, `algo` identifies the algorithm's `SpecRecord`."""
    algo: str
    task: str
    seed: int
    repeat: int
    tags: NotRequired[Tags]
    finished: float
    """When the run ended, in seconds since 1970."""


TaskRecord = InstanceRecord | RunRecord
"""A record that a worker process sends back while it builds an instance and runs algorithms on it."""
Record = SessionRecord | SpecRecord | InstanceRecord | RunRecord
_REQUIRED_FIELDS = {
    "session": SessionRecord.__required_keys__,
    "spec": SpecRecord.__required_keys__,
    "instance": InstanceRecord.__required_keys__,
    "run": RunRecord.__required_keys__,
    "baseline": RunRecord.__required_keys__,
}


def has_its_fields(record: object) -> bool:
    """Return whether a parsed line of a log is a record of a known kind, with all the fields that it must have."""
    if not isinstance(record, dict) or record.get("kind") not in _REQUIRED_FIELDS:
        return False
    return record.keys() >= _REQUIRED_FIELDS[record["kind"]]


def run_record(task: Task, run: Run, findings: Findings) -> RunRecord:
    """Build the record of a run that has just ended."""
    record: RunRecord = {
        "kind": run.kind,
        "key": run.key,
        "gen": task.generator.key,
        "algo": run.spec.key,
        "task": task.key,
        "seed": run.seed,
        "repeat": run.repeat,
        "finished": time.time(),
        **findings,
    }
    if run.tags:
        record["tags"] = run.tags
    return record


def instance_record(task_key: str, instance: Instance, warnings: list[str]) -> InstanceRecord:
    """Build the record that describes an instance in the result store: its content hash, size and range of numbers.

    `warnings` holds the warnings that the generator issued while it built the instance.
    """
    scaled = instance.scaled
    amounts = np.concatenate([scaled.burdens.amounts, scaled.base_loads])
    orders = np.log10(amounts[amounts > 0])
    return {
        "kind": "instance",
        "key": task_key,
        "instance": fingerprint(instance),
        "n_elements": instance.n_elements,
        "n_sets": instance.n_sets,
        "n_incidences": instance.n_incidences,
        "max_degree": instance.max_degree,
        "k": instance.k,
        "load_units": scaled.load_units,
        "unit": scaled.unit.to_user(1.0),
        "orders_of_magnitude": float(np.ptp(orders)) if len(orders) else 0.0,
        "cautions": warnings,
    }


def spec_record(spec: Spec) -> SpecRecord:
    """Convert the description of a generator or an algorithm into a record for the result store.

    The record keeps the overall hash of the code, but not the hashes of the individual modules.
    """
    return {
        "kind": "spec",
        "key": spec.key,
        "name": spec.name,
        "label": spec.label,
        "function": spec.function,
        "parameters": spec.parameters,
        "versions": spec.versions,
        "seedless": spec.seedless,
    }


def spec_from(record: SpecRecord) -> Spec:
    """Convert a stored record back into a `Spec`, which describes a generator or an algorithm and its parameters."""
    return Spec(
        key=record["key"],
        name=record["name"],
        label=record["label"],
        function=record["function"],
        parameters=record["parameters"],
        versions=record["versions"],
        seedless=record["seedless"],
    )


def pack_selection(selected: Ints) -> str:
    """Encode the indices of the selected sets as text: a bit for each set, compressed, in base 64."""
    bits = np.packbits(np.bincount(selected) > 0)
    return base64.b64encode(zlib.compress(bits.tobytes(), level=1)).decode()


def unpack_selection(text: str) -> Ints:
    """Decode the text from `pack_selection` into the sorted indices of the selected sets."""
    bits = np.frombuffer(zlib.decompress(base64.b64decode(text)), dtype=np.uint8)
    return np.flatnonzero(np.unpackbits(bits))
