"""Turns a stored record back into work that can be done again, or into a checked result."""

import math
import sys
from pathlib import Path

from experiments.older_rows import VALUE_ERROR, is_older
from experiments.specs import algorithm_spec, generator_spec
from experiments.store import Store
from experiments.tasks import Record, Run, Task, unpack_selection
from fkss import Instance
from fkss.result import Outcome, Result, checked_result


def stored_task(store: Store, record: Record) -> Task:
    """Also makes the user's own modules importable again, where they still exist."""
    known = store.records["session"].get(record["session"], {}).get("import_path", [])
    sys.path += [entry for entry in known if entry not in sys.path and "site-packages" not in entry]
    run = Run(record["key"], record["kind"], store.spec(record["algo"]), record["seed"], record["repeat"])
    return Task(record["task"], store.spec(record["gen"]), record["seed"], {run.key: run})


def stored_result(store: Store, record: Record, instance: Instance) -> Result:
    """The record's selection and bound, with the value, size and status worked out again. It has no times."""
    spec = store.spec(record["algo"])
    maximin = spec.parameters["objective"] == "maximin"
    selected, bound = unpack_selection(record["selection"]), record["upper_bound" if maximin else "lower_bound"]
    value = instance._objective_value(selected, maximin)
    if is_older(record) and bound is not None and math.isclose(bound, value, rel_tol=value_tolerance(record, instance)):
        bound = value
    outcome = Outcome(selected, bound, bound_basis=record.get("bound_basis", spec.label))
    return checked_result(instance, outcome, algo=spec.label, maximin=maximin, runtime=0.0, lp_runtime=0.0)


def value_tolerance(record: Record, instance: Instance) -> float:
    """By what share the stored value may differ from the one that is worked out now."""
    return VALUE_ERROR if is_older(record) and not instance._units.integral else 0.0


def changes_since(task: Task) -> list[str]:
    """The functions and files of the task that are no longer what they were."""
    changed = []
    for spec in (task.generator, *(run.spec for run in task.runs.values() if run.kind == "run")):
        changed += spec.edited_data()
        gone = [name for name in spec.edited_data() if not Path(name).exists()]
        entry = {"name": spec.name, "function": spec.function, **spec.parameters}
        if not gone:
            now = generator_spec(entry) if spec is task.generator else algorithm_spec(entry, None, 1)
            changed += [spec.function] * (now.versions[spec.function] != spec.versions[spec.function])
    return changed
