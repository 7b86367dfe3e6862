"""Short tables for the terminal."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from experiments.plan.tasks import Plan, Task
from experiments.reporting.naming import in_natural_order, setting_names, with_distinct_variants
from experiments.reporting.statistics import summary
from experiments.reporting.tables.instances import remarks_on_best_known
from experiments.store.records import ANSWERED
from fkss.cli.terminal import print_table
from fkss.model.text import shown
from fkss.proof import trust

_MAX_RUNS_SHOWN = 30
_MAX_SUMMARY_ROWS = 200


def print_plan(plan: Plan, left: list[Task]) -> None:
    """How many runs each pair of a generator and an algorithm has, and how many of them are done."""
    generators = {task.generator.key: task.generator for task in plan.tasks.values()}
    settings = [
        {"gen": spec.name, **{f"gen.{key}": str(value) for key, value in spec.parameters.items()}}
        for spec in generators.values()
    ]
    names = dict(zip(generators, _full_names(pd.DataFrame(settings)), strict=True))
    n_left = _runs_by_pair(left, names)
    rows = [[*pair, count, count - n_left[pair]] for pair, count in _runs_by_pair(plan.tasks.values(), names).items()]
    print_table([["gen", "algo", "runs", "done"], *rows])


def print_runs(runs: pd.DataFrame) -> None:
    """A row for each run, if they are few. A single one also gets why it was refused, or its optimum's source."""
    if len(runs) > _MAX_RUNS_SHOWN:
        return
    runs = _named(runs)
    has_repeats = runs["repeat"].any()
    header = ["algo", "gen", "seed", *["repeat"] * int(has_repeats), "status"]
    header += ["value", "sets/k", "lower bound", "optimum", "ratio", "time (LP)"]
    rows = []
    for run in runs.itertuples():
        row = [run.variant, run.gen, run.seed, *[run.repeat] * int(has_repeats), run.status]
        if run.status in ANSWERED:
            low, high = sorted([run.best_bound, run.best_value])
            optimum = "-" if pd.isna(run.best_bound) else _exact_or_range(run.optimum, low, high, ".16g")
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
        print(shown(on_the_optimum(run.optimum_source, run.best_bound_basis)))


def on_the_optimum(source: str, basis: str) -> str:
    """Say what proves an optimum. `source` names the run that gave the bound, which need not be what proved it."""
    if basis != trust.CHECKED:
        return f"The optimum is proven by a bound that {trust.explained(basis)}."
    if solver := trust.SOLVER_BEHIND.get(source):
        # The run was handed the relaxation's bound, or its claim was confirmed by brute force.
        how = f"with no need for {trust.SOLVER_NAMES[solver]}'s word"
    else:
        how = f"in {source}"
    return f"The optimum is proven by a bound that fkss worked out itself, {how}."


def print_summary(runs: pd.DataFrame) -> None:
    """A row for each file or setting of a generator, and each algorithm that applies to it."""
    named = _named(runs)
    if len(named.drop_duplicates(["gen", "variant"])) > _MAX_SUMMARY_ROWS:
        named = with_distinct_variants(runs)
        print(
            "\nThere are too many settings to list, so each row covers a whole family. The report has every instance."
        )
    header = ["gen", "algo", "runs", "mean ratio", "worst", "unproven", "short", "failed", "median time"]
    rows = []
    for row in summary(named).itertuples():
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


def print_records(runs: pd.DataFrame) -> None:
    """What the runs show about the best known values in a table of cases."""
    for remark in remarks_on_best_known(runs):
        print(shown(remark))


def report_failures(failures: Counter[str]) -> int:
    """Says how many there were, and returns the exit code: 2 if bad input is all that went wrong."""
    if not failures:
        return 0
    print(f"{failures.total()} runs or baselines failed. The same command tries them again.")
    return 2 if failures.keys() == {"invalid"} else 1


def _named(runs: pd.DataFrame) -> pd.DataFrame:
    """With `gen` and `variant` long enough to tell the rows apart, in the order of the settings."""
    runs = in_natural_order(with_distinct_variants(runs))
    return runs.assign(gen=_full_names(runs))


def _full_names(runs: pd.DataFrame) -> pd.Series:
    settings = setting_names(runs)
    return (runs["gen"].astype(object) + " " + settings).str.strip().mask(runs["gen"] == "file", settings)


def _runs_by_pair(tasks: Iterable[Task], names: dict[str, str]) -> Counter[tuple[str, str]]:
    return Counter(
        (names[task.generator.key], run.spec.label) for task in tasks for run in task.runs.values() if run.kind == "run"
    )


def _exact_or_range(exact: float | None, low: float, high: float, form: str) -> str:
    if pd.notna(exact) or pd.isna(low):
        return _number(exact, form)
    if pd.isna(high):
        return f"at least {_number(low, form)}"
    return f"{_number(low, form)} to {_number(high, form)}"


def _number(value: float | None, form: str) -> str:
    return "-" if pd.isna(value) else format(value, form)
