"""The command `python -m experiments.replay`, which repeats a stored run."""

from experiments.commands.entry import keywords
from experiments.executors.evaluation import Evaluation
from experiments.store.contents import Store
from experiments.store.restoring import changes_since, stored_task
from fkss import InputError
from fkss.cli.terminal import print_table

_SHOWN = ("instance", "status", "size", "value", "lower_bound", "runtime", "error")
_COMPARED = ("instance", "status", "value", "selection")


def main(arguments: list[str]) -> int:
    """Repeat the stored run `run=KEY`, and print both results. Return the exit code, which is 1 if they differ."""
    given = keywords(arguments, out="results/run", run="")
    store = Store(given["out"])
    matches = [record for key, record in store.runs.items() if key.startswith(given["run"])]
    if len(matches) != 1:
        raise InputError(
            f"run must be the start of exactly one key in runs.csv, but {given['run']!r} matches {len(matches)}"
        )
    (stored,) = matches
    task = stored_task(store, stored)
    print(f"{task.runs[stored['key']].spec.label} on {task.generator.label}, seed {stored['seed']}")
    for changed in changes_since(task):
        print(f"note: {changed} has changed since this run")

    *_, replayed = Evaluation().records(task)
    print_table([["", "stored", "replayed"], *([name, stored.get(name), replayed.get(name)] for name in _SHOWN)])
    print(replayed.get("traceback", ""), end="")
    if all(stored.get(name) == replayed.get(name) for name in _COMPARED):
        print("The replay gives the same result.")
        return 0
    print("The replay differs. That is expected only for a run with a time limit.")
    return 1
