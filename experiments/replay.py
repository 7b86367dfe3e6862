"""Makes a stored run again, in this process, and compares. Nothing is written.

  python -m experiments.replay out=DIR run=KEY

KEY is the `run` column of runs.csv, or its first few characters.
"""

from experiments.command import execute, keywords


def main(arguments: list[str]) -> int:
    from experiments.runner import Runner
    from experiments.store import Store
    from experiments.stored import changes_since, stored_task
    from fkss import InputError
    from fkss.commands.common import print_table

    given = keywords(arguments, out="results/run", run="")
    store = Store(given["out"])
    matches = [record for key, record in store.records["run"].items() if key.startswith(given["run"])]
    if len(matches) != 1:
        raise InputError(
            f"run must be the start of exactly one key in runs.csv; {given['run']!r} starts {len(matches)}"
        )
    stored = {**store.records["instance"].get(matches[0]["instance"], {}), **matches[0]}
    task = stored_task(store, matches[0])
    print(f"{task.runs[stored['key']].spec.label} on {task.generator.label}, seed {stored['seed']}")
    for changed in changes_since(task):
        print(f"note: {changed} has changed since this run")
    replayed = {name: value for record in Runner(task).records() for name, value in record.items()}
    names = ["instance", "status", "size", "value", "lower_bound", "runtime", "error"]
    print_table(
        [["", "stored", "replayed"], *([name, stored.get(name, "-"), replayed.get(name, "-")] for name in names)]
    )
    print(replayed.get("traceback", ""), end="")
    same = all(stored.get(name) == replayed.get(name) for name in ("instance", "status", "value", "selection"))
    print(
        "The replay gives the same result."
        if same
        else "The replay differs. A run with a time limit may; any other should not."
    )
    return 0 if same else 1


if __name__ == "__main__":
    execute(main, __doc__)
