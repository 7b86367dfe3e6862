"""Restores a stored run, either as a task that repeats the run or as a `Result` whose value is recomputed."""

import math
from collections.abc import Callable
from pathlib import Path

from experiments.import_path import add_to_import_path
from experiments.plan.specs import Parameters, Spec, algorithm_spec, generator_spec
from experiments.plan.tasks import Run, Task
from experiments.store.contents import Store
from experiments.store.older_rows import VALUE_ERROR, is_older
from experiments.store.records import RunRecord, unpack_selection
from fkss import Instance
from fkss.result import Outcome, Result, checked_result


def stored_task(store: Store, record: RunRecord) -> Task:
    """Return a task that repeats one stored run, with the same generator, algorithm and seed.

    As a side effect, the folders on the original run's import path are added to `sys.path`, so that the user's own
    modules can be imported.
    """
    if session := store.sessions.get(record["session"]):
        add_to_import_path(entry for entry in session["import_path"] if "site-packages" not in entry)
    run = Run(record["key"], record["kind"], store.spec(record["algo"]), record["seed"], record["repeat"])
    return Task(record["task"], store.spec(record["gen"]), record["seed"], {run.key: run})


def stored_result(store: Store, record: RunRecord, instance: Instance) -> Result:
    """Rebuild a `Result` from a run's stored selection and bound, recomputing the value, size and status on `instance`.

    The result's running times are set to 0.
    """
    spec = store.spec(record["algo"])
    maximin = spec.objective == "maximin"
    selected = unpack_selection(record["selection"])
    value = instance.value(selected, spec.objective)
    bound = record["upper_bound"] if maximin else record["lower_bound"]
    if is_older(record) and bound is not None and math.isclose(bound, value, rel_tol=value_tolerance(record, instance)):
        bound = value
    outcome = Outcome(selected, bound, bound_basis=record.get("bound_basis", spec.label))
    return checked_result(instance, outcome, algo=spec.label, maximin=maximin, runtime=0.0, lp_runtime=0.0)


def value_tolerance(record: RunRecord, instance: Instance) -> float:
    """Return the relative difference that is allowed between a run's stored value and its recomputed one."""
    return VALUE_ERROR if is_older(record) and not instance.scaled.unit.integral else 0.0


def changes_since(task: Task) -> list[str]:
    """Return the names of the task's functions and files that have changed since the task was stored."""
    changed = _changes(task.generator, generator_spec)
    for run in task.runs.values():
        if run.kind == "run":
            changed += _changes(run.spec, lambda entry: algorithm_spec(entry, time_limit=None, threads=1))
    return changed


def _changes(spec: Spec, plan_again: Callable[[Parameters], Spec]) -> list[str]:
    changed = spec.edited_data()
    if all(Path(name).exists() for name in changed):  # a missing file would stop the planning
        now = plan_again({"name": spec.name, "function": spec.function, **spec.parameters})
        if now.versions[spec.function] != spec.versions[spec.function]:
            changed.append(spec.function)
    return changed
