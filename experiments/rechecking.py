"""Rechecks a store against its instances, built afresh."""

import contextlib
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

from experiments.frame import to_frame
from experiments.older_rows import can_rebuild, is_older
from experiments.provenance import session_record
from experiments.runner import build_instance, describe
from experiments.store import Store, Writer
from experiments.stored import changes_since, stored_result, stored_task, value_tolerance
from experiments.tasks import Record
from fkss import Instance


@dataclass
class Tally:
    right: int = 0
    wrong: int = 0
    unchecked: int = 0


def recheck(store: Store, say: Callable[[str], None]) -> Tally:
    """Says each fault. A bound that another row refutes gives a RefutedBoundWarning."""
    records = [r for kind in ("run", "baseline") for r in store.records[kind].values() if "selection" in r]
    tally, descriptions = Tally(), []
    for (key, content), group in itertools.groupby(sorted(records, key=_origin), _origin):
        runs = list(group)
        task = stored_task(store, runs[0])
        try:
            instance, cautions = build_instance(task.generator, task.seed)
            description = describe(key, instance, cautions)
            if description["instance"] != content:
                changed = ", ".join(changes_since(task)) or "nothing that its parameters name"
                raise ValueError(f"it comes out differently now (changed: {changed})")
        except Exception as error:  # a user's generator may raise anything, and the other instances still count
            say(f"cannot build {task.generator.label}, seed {task.seed}: {error}")
            tally.unchecked += len(runs)
            continue
        if "load_units" not in store.records["instance"][content] and not can_rebuild(task.generator):
            descriptions.append(description)
        for record in runs:
            if fault := _fault(store, record, instance):
                say(f"run {record['key']}: {fault}")
                tally.wrong += 1
            else:
                tally.right += 1
    _keep(store, descriptions, say)
    to_frame(store)
    return tally


def _origin(record: Record) -> tuple[str, str]:
    return record["task"], record["instance"] or ""


def _fault(store: Store, record: Record, instance: Instance) -> str | None:
    try:
        result = stored_result(store, record, instance)
    except (RuntimeError, ValueError) as error:
        return str(error)
    agrees = {
        "size": record["size"] == result.size,
        "value": math.isclose(record["value"], result.value, rel_tol=value_tolerance(record, instance)),
        # An older row may have claimed less than can be seen now.
        "status": record["status"] == result.status or (is_older(record) and result.status == "optimal"),
    }
    faults = (
        f"{name} is stored as {record[name]}, but is {getattr(result, name)}" for name in agrees if not agrees[name]
    )
    return next(faults, None)


def _keep(store: Store, descriptions: list[Record], say: Callable[[str], None]) -> None:
    """Older rows are judged by their instances' numbers, which only this command may learn from a user's code."""
    if not descriptions:
        return
    try:
        with contextlib.closing(Writer(store.out, session_record({}, {}))) as writer:
            for description in descriptions:
                writer.write(description, [])
    except OSError as error:
        say(f"cannot add the range of each instance's numbers to the store: {error}")
        return
    say(f"Added the range of the numbers of {len(descriptions)} instances, by which their older bounds are judged.")
    store.refresh()
