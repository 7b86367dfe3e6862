"""Short tables for the terminal."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from experiments.plan.tasks import Plan, Task
from experiments.reporting.statistics import summary
from experiments.store.records import ANSWERED
from fkss.bounds import trust
from fkss.cli.terminal import print_table
from fkss.io.text import shown


def print_plan(plan: Plan, left: list[Task]) -> None:
    """How many runs each pair of a generator and an algorithm has, and how many of them are done."""
    n_left = _runs_by_pair(left)
    rows = [[*pair, count, count - n_left[pair]] for pair, count in _runs_by_pair(plan.tasks.values()).items()]
    print_table([["gen", "algo", "runs", "done"], *rows])


def print_runs(runs: pd.DataFrame) -> None:
    """A row for each run. A single run also gets the reason for its refusal, or the source of its optimum."""
    header = ["algo", "gen", "seed", "status", "value", "sets/k", "lower bound", "optimum", "ratio", "time (LP)"]
    rows = []
    for run in runs.itertuples():
        row = [run.variant, run.gen, run.seed, run.status]
        if run.status in ANSWERED:
            low, high = sorted([run.best_bound, run.best_value])
            optimum = _exact_or_range(run.optimum, low, high, ".16g")
            ratio = _exact_or_range(run.ratio, run.ratio_low, run.ratio_high, ".3f")
            time = f"{run.runtime:.3f} s" + (f" ({run.lp_runtime:.3f})" if run.lp_runtime else "")
            row += [run.value, f"{run.size}/{run.k}", run.lower_bound, optimum, ratio, time]
        rows.append(row + [None] * (len(header) - len(row)))
    print_table([header, *rows])
    if len(runs) != 1:
        return
    (run,) = runs.itertuples()
    if run.status == "not_applicable":
        print(shown(run.error))
    if pd.notna(run.optimum_source):
        print(
            f"The optimum is proven by: {run.optimum_source}. The proof {shown(trust.explained(run.best_bound_basis))}."
        )


def print_summary(runs: pd.DataFrame) -> None:
    """A row for each pair of a generator and an algorithm that applies to it."""
    header = ["gen", "algo", "runs", "mean ratio", "worst", "unproven", "short", "failed", "median time"]
    rows = []
    for row in summary(runs).itertuples():
        if row.not_applicable == row.runs:
            continue
        ratios = [_number(row.ratio_mean, ".3f"), _number(row.ratio_worst, ".3f")]
        interval = _exact_or_range(None, row.unproven_low, row.unproven_high, ".3f")
        unproven = f"{row.unproven}: {interval}" if row.unproven else "0"
        seconds = _number(row.median_seconds, ".4f")
        rows.append([row.gen, row.algo, row.runs, *ratios, unproven, row.short, row.failed, seconds])
    print()
    print_table([header, *rows])
    statuses = ", ".join(f"{count} {status}" for status, count in runs["status"].value_counts().items())
    print(f"{len(runs)} runs: {statuses}")


def report_failures(failures: Counter[str]) -> int:
    """Says how many there were, and returns the exit code: 2 if bad input is all that went wrong."""
    if not failures:
        return 0
    print(f"{failures.total()} runs or baselines failed. The same command tries them again.")
    return 2 if failures.keys() == {"invalid"} else 1


def _runs_by_pair(tasks: Iterable[Task]) -> Counter[tuple[str, str]]:
    return Counter(
        (task.generator.name, run.spec.label) for task in tasks for run in task.runs.values() if run.kind == "run"
    )


def _exact_or_range(exact: float | None, low: float, high: float, form: str) -> str:
    if pd.notna(exact) or pd.isna(low):
        return _number(exact, form)
    return f"{_number(low, form)} to {_number(high, form)}"


def _number(value: float | None, form: str) -> str:
    return "-" if pd.isna(value) else format(value, form)
