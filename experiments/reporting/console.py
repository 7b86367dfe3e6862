"""Prints an experiment's planned runs, results and failures in the terminal, as short tables and messages."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from experiments.plan.tasks import Plan, Task
from experiments.reporting.measures import MEASURES
from experiments.reporting.naming import in_natural_order, setting_names, with_distinct_variants
from experiments.reporting.statistics import summary
from experiments.reporting.tables.instances import remarks_on_best_known
from experiments.store.frame import variant_name
from experiments.store.records import ANSWERED
from fkss.cli.terminal import print_table
from fkss.model.text import shown
from fkss.proof import trust

_MAX_RUNS_SHOWN = 30
_MAX_SUMMARY_ROWS = 200
_RATIO_FORMAT = MEASURES["ratio"].terminal_format


def print_plan(plan: Plan, left: list[Task]) -> None:
    """Print how many runs are planned and how many are done, for each generator and algorithm.

    `left` holds the tasks that remain to be run.
    """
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
    """Print a table with a row for each run, or nothing if there are more than 30 runs.

    If there is just one run, also print how the instance's optimum was proven, if it was. If that run's algorithm did
    not apply to the instance, print the reason.
    """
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
            ratio = _exact_or_range(run.ratio, run.ratio_low, run.ratio_high, _RATIO_FORMAT)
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
    """Return a sentence that tells the user how an instance's optimum was proven.

    `source` is the algorithm whose run reported the decisive bound. `basis` says who vouches for that bound, such as
    fkss's own check or an outside solver. The two can differ: a CP-SAT run may report a bound that fkss proved without
    CP-SAT.
    """
    if basis != trust.CHECKED:
        return f"The optimum is proven by a bound that {trust.explained(basis)}."
    if solver := trust.SOLVER_BEHIND.get(source):
        # The run was handed the relaxation's bound, or its claim was confirmed by brute force.
        how = f"with no need for {trust.SOLVER_NAMES[solver]}'s word"
    else:
        how = f"in {source}"
    return f"The optimum is proven by a bound that fkss worked out itself, {how}."


def print_summary(runs: pd.DataFrame) -> None:
    """Print a table that summarises the runs, with a row for each algorithm on each group of instances.

    A group consists of the instances from one file, or from one generator with the same parameters. An algorithm gets
    no row for a group if it applies to none of the group's instances.
    """
    named = _named(runs)
    if len(named.drop_duplicates(["gen", "variant"])) > _MAX_SUMMARY_ROWS:
        named = with_distinct_variants(runs)
        print(
            "\nThere are too many settings to list, so each row covers a whole family. The report has every instance."
        )
    table = summary(named).query("not_applicable < runs").copy()
    ends = table[["unproven", "unproven_low", "unproven_high"]].itertuples(index=False)
    table["unproven"] = [
        f"{n}: {_exact_or_range(None, low, high, _RATIO_FORMAT)}" if n else "0" for n, low, high in ends
    ]
    columns = {name: table[name] for name in ("gen", "algo", "runs")}
    for measure in MEASURES.values():
        for each in measure.summary:
            if each.heading:
                columns[each.heading] = [_number(number, measure.terminal_format) for number in table[each.column]]
        if measure.name == "ratio":  # next to the ratios, say what they leave out
            columns |= {name: table[name] for name in ("unproven", "short", "failed")}
    print()
    print_table([list(columns), *zip(*columns.values(), strict=True)])
    statuses = ", ".join(f"{count} {status}" for status, count in runs["status"].value_counts().items())
    print(f"{len(runs)} runs: {statuses}")


def print_records(runs: pd.DataFrame) -> None:
    """Print a line for each instance whose best known value (given by the user) was beaten or proven impossible."""
    for remark in remarks_on_best_known(runs):
        print(shown(remark))


def report_failures(failures: Counter[str]) -> int:
    """Print how many runs failed, if any did, and return the command's exit code.

    `failures` maps each status, such as "timeout", to its number of runs. The exit code is 0 if no run failed, 2 if all
    failures are due to bad input, and 1 otherwise.
    """
    if not failures:
        return 0
    print(f"{failures.total()} runs or baselines failed. The same command tries them again.")
    return 2 if failures.keys() == {"invalid"} else 1


def _named(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs sorted for printing, with names that tell their instances and their algorithms apart.

    The generator's name (column `gen`) gains the parameters that vary, as in "facility n=100". The algorithm's name
    (column `variant`) gains the user's tags where they are needed to tell its versions apart.
    """
    runs = in_natural_order(with_distinct_variants(runs))
    return runs.assign(gen=_full_names(runs))


def _full_names(runs: pd.DataFrame) -> pd.Series:
    settings = setting_names(runs)
    return (runs["gen"].astype(object) + " " + settings).str.strip().mask(runs["gen"] == "file", settings)


def _runs_by_pair(tasks: Iterable[Task], names: dict[str, str]) -> Counter[tuple[str, str]]:
    runs = ((task, run.spec) for task in tasks for run in task.runs.values() if run.kind == "run")
    return Counter((names[task.generator.key], variant_name(spec.label, spec.parameters)) for task, spec in runs)


def _exact_or_range(exact: float | None, low: float, high: float, form: str) -> str:
    """Format `exact` if it is known, and otherwise the range from `low` to `high`."""
    if pd.notna(exact) or pd.isna(low):
        return _number(exact, form)
    if pd.isna(high):
        return f"at least {_number(low, form)}"
    return f"{_number(low, form)} to {_number(high, form)}"


def _number(value: float | None, form: str) -> str:
    return "-" if pd.isna(value) else format(value, form)
