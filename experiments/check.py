"""Builds every stored instance again, and rechecks each stored selection against it.

python -m experiments.check out=DIR
"""

import itertools
from typing import TYPE_CHECKING

from experiments.command import execute, keywords

if TYPE_CHECKING:
    from experiments.store import Store
    from experiments.tasks import Record
    from fkss import Instance


def main(arguments: list[str]) -> int:
    from experiments.runner import build_instance
    from experiments.store import Store
    from experiments.stored import changes_since, stored_task
    from fkss.fingerprint import fingerprint

    store = Store(keywords(arguments, out="results/run")["out"])
    records = [r for kind in ("run", "baseline") for r in store.records[kind].values() if "selection" in r]
    records.sort(key=lambda record: record["task"])
    wrong = unchecked = 0
    for key, group in itertools.groupby(records, lambda record: record["task"]):
        runs = list(group)
        task = stored_task(store, runs[0])
        try:
            instance = build_instance(task.generator, task.seed)[0]
            if fingerprint(instance) != store.records["instance"][key]["instance"]:
                raise ValueError(
                    f"it comes out differently now (changed: {', '.join(changes_since(task)) or 'nothing'})"
                )
        except Exception as error:  # a user's generator may raise anything, and the other instances still count
            print(f"cannot build {task.generator.label}, seed {task.seed}: {error}")
            unchecked += len(runs)
            continue
        for record in runs:
            if fault := _fault(store, record, instance):
                print(f"run {record['key']}: {fault}")
                wrong += 1
    print(
        f"{len(records) - wrong - unchecked} selections are right, {wrong} are wrong, "
        f"and {unchecked} could not be checked."
    )
    return 1 if wrong or unchecked else 0


def _fault(store: "Store", record: "Record", instance: "Instance") -> str | None:
    from experiments.stored import stored_result

    try:
        result = stored_result(store, record, instance)
    except (RuntimeError, ValueError) as error:
        return str(error)
    faults = (
        f"{name} is stored as {record[name]}, but is {getattr(result, name)}"
        for name in ("size", "value", "status")
        if record[name] != getattr(result, name)
    )
    return next(faults, None)


if __name__ == "__main__":
    execute(main, __doc__)
