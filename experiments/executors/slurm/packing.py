"""Groups runs into batches, one for each task of a Slurm job array."""

from collections.abc import Iterator
from dataclasses import replace

from experiments.plan.tasks import Run, Task

Batch = list[Task]
"""The instances, with their runs, that one task of a Slurm job array carries out."""

# What a run without a time limit is assumed to take.
_ASSUMED_SECONDS = 2.0
# The limits that these algorithms set themselves, unless they are given a budget of work.
_DEFAULT_SECONDS = {"auto": 10.0, "local_search": 10.0, "branch_and_bound": 60.0, "cpsat": 60.0, "milp": 60.0}
_WORK_BUDGETS = ("iterations", "work_limit", "node_limit")


def pack(tasks: list[Task], max_runs: int, max_seconds: float, min_seconds: float = 0.0) -> list[Batch]:
    """Group the runs, in order, into batches of up to `max_runs` runs and `max_seconds` of expected time.

    Each item of `tasks` is an instance with its runs. Those runs stay in one batch even if there are more than
    `max_runs`, and are split up only if they would exceed `max_seconds`. Every run is expected to take at least
    `min_seconds`, which the caller estimates from earlier batches.
    """
    batches: list[Batch] = []
    n_runs = 0
    seconds = 0.0
    for task in (part for whole in tasks for part in _split(whole, max_seconds, min_seconds)):
        needed = sum(max(expected_seconds(run), min_seconds) for run in task.runs.values())
        if not batches or n_runs + len(task.runs) > max_runs or seconds + needed > max_seconds:
            batches.append([])
            n_runs = 0
            seconds = 0.0
        batches[-1].append(task)
        n_runs += len(task.runs)
        seconds += needed
    return batches


def expected_seconds(run: Run) -> float:
    """Return the time that a run is expected to take: its time limit, or a guess if it has none."""
    if run.spec.time_limit:
        return float(run.spec.time_limit)
    if any(run.spec.parameters.get(budget) is not None for budget in _WORK_BUDGETS):
        return _ASSUMED_SECONDS
    return _DEFAULT_SECONDS.get(run.spec.function, _ASSUMED_SECONDS)


def _split(task: Task, max_seconds: float, min_seconds: float) -> Iterator[Task]:
    """Split the runs on one instance into groups that are each expected to take at most `max_seconds`, and yield them.

    Each run counts as at least `min_seconds`. A run that alone would exceed `max_seconds` gets a group of its own.
    """
    runs: dict[str, Run] = {}
    seconds = 0.0
    for run in task.runs.values():
        needed = max(expected_seconds(run), min_seconds)
        if runs and seconds + needed > max_seconds:
            yield replace(task, runs=runs)
            runs = {}
            seconds = 0.0
        runs[run.key] = run
        seconds += needed
    yield replace(task, runs=runs)
