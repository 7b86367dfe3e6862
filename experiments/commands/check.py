"""The command `python -m experiments.check`, which builds the instances again and rechecks the stored selections."""

import contextlib
import itertools
import math

from experiments.commands.entry import keywords
from experiments.plan.specs import build_instance
from experiments.store.contents import Store
from experiments.store.frame import to_frame
from experiments.store.log import Writer
from experiments.store.older_rows import can_rebuild, is_older
from experiments.store.provenance import provenance
from experiments.store.records import InstanceRecord, RunRecord, instance_record
from experiments.store.restoring import changes_since, stored_result, stored_task, value_tolerance
from fkss import Instance


def main(arguments: list[str]) -> int:
    """Rebuild each instance of the results in `out=DIR`, and check each stored selection's size, value and status.

    Print each fault, and return the exit code, which is 1 if a selection is wrong or cannot be checked. Issue a
    RefutedBoundWarning if one run's selection is better than another run's bound allows.
    """
    store = Store(keywords(arguments, out="results/run")["out"])
    records = [record for record in store.runs_and_baselines() if "selection" in record]
    n_right = n_wrong = n_unchecked = 0
    descriptions: list[InstanceRecord] = []
    for (key, fingerprint), group in itertools.groupby(sorted(records, key=_origin), _origin):
        runs = list(group)
        task = stored_task(store, runs[0])
        try:
            instance, warnings = build_instance(task.generator, task.seed)
            description = instance_record(key, instance, warnings)
            if description["instance"] != fingerprint:
                changed = ", ".join(changes_since(task)) or "nothing that its parameters name"
                raise ValueError(f"it comes out differently now (changed: {changed})")
        except Exception as error:  # a user's generator may raise anything, and the other instances still count
            print(f"cannot build {task.generator.label}, seed {task.seed}: {error}")
            n_unchecked += len(runs)
            continue
        if "load_units" not in store.instances[fingerprint] and not can_rebuild(task.generator):
            descriptions.append(description)
        for record in runs:
            if fault := _fault(store, record, instance):
                print(f"run {record['key']}: {fault}")
                n_wrong += 1
            else:
                n_right += 1
    _store_numeric_ranges(store, descriptions)
    to_frame(store)  # warns if one run's value refutes another's bound
    print(f"{n_right} selections are right, {n_wrong} are wrong, and {n_unchecked} could not be checked.")
    return 1 if n_wrong or n_unchecked else 0


def _origin(record: RunRecord) -> tuple[str, str]:
    return record["task"], record["instance"] or ""


def _fault(store: Store, record: RunRecord, instance: Instance) -> str | None:
    """Return what is wrong with a stored run, or None if it agrees with its recomputed result."""
    try:
        result = stored_result(store, record, instance)
    except (RuntimeError, ValueError) as error:
        return str(error)
    if record["size"] != result.size:
        return f"size is stored as {record['size']}, but is {result.size}"
    if not math.isclose(record["value"], result.value, rel_tol=value_tolerance(record, instance)):
        return f"value is stored as {record['value']}, but is {result.value}"
    # Release 0.1.0 may have stored a run as feasible that today's checks show to be optimal.
    if record["status"] != result.status and not (is_older(record) and result.status == "optimal"):
        return f"status is stored as {record['status']}, but is {result.status}"
    return None


def _store_numeric_ranges(store: Store, descriptions: list[InstanceRecord]) -> None:
    """Add to the store how large and how varied each instance's numbers are, which release 0.1.0 did not record.

    This decides which bounds stored by that release can be trusted. `experiments.load` cannot work it out for an
    instance from a user's generator, since it never runs a user's code.
    """
    if not descriptions:
        return
    try:
        with contextlib.closing(Writer(store.out, provenance({}, {}))) as writer:
            for description in descriptions:
                writer.write(description)
    except OSError as error:
        print(f"cannot store the numeric range of each instance: {error}")
        return
    print(f"Stored the numeric range of {len(descriptions)} instances. It decides which of their older bounds count.")
    store.refresh()
