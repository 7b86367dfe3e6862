"""Short tables for the terminal."""

from collections import Counter
from typing import Any

import pandas as pd

from experiments.reporting.statistics import summary
from experiments.tasks import ANSWERED
from fkss import trust
from fkss.commands.common import print_table, shown


def print_runs(runs: pd.DataFrame) -> None:
    rows: list[list[Any]] = [
        ["algo", "gen", "seed", "status", "value", "sets/k", "lower bound", "optimum", "ratio", "time (LP)"]
    ]
    for run in runs.to_dict("records"):
        row = [run["variant"], run["gen"], run["seed"], run["status"]]
        if run["status"] in ANSWERED:
            low, high = sorted([run["best_bound"], run["best_value"]])
            optimum = _exact_or_range(run["optimum"], low, high, ".16g")
            ratio = _exact_or_range(run["ratio"], run["ratio_low"], run["ratio_high"], ".3f")
            time = f"{run['runtime']:.3f} s" + (f" ({run['lp_runtime']:.3f})" if run["lp_runtime"] else "")
            row += [run["value"], f"{run['size']}/{run['k']}", run["lower_bound"], optimum, ratio, time]
        rows.append(row + ["-"] * (len(rows[0]) - len(row)))
    print_table(rows)
    if len(runs) == 1 and runs["status"].iloc[0] == "not_applicable":
        print(shown(runs["error"].iloc[0]))
    if len(runs) == 1 and pd.notna(runs["optimum_source"].iloc[0]):
        basis = shown(trust.explained(runs["best_bound_basis"].iloc[0]))
        print(f"The optimum is proven by: {runs['optimum_source'].iloc[0]}. The proof {basis}.")


def print_summary(runs: pd.DataFrame) -> None:
    rows: list[list[Any]] = [
        ["gen", "algo", "runs", "mean ratio", "worst", "unproven", "short", "failed", "median time"]
    ]
    for row in summary(runs).to_dict("records"):
        if row["not_applicable"] < row["runs"]:
            interval = _exact_or_range(None, row["unproven_low"], row["unproven_high"], ".3f")
            ratios = [_number(row["ratio_mean"], ".3f"), _number(row["ratio_worst"], ".3f")]
            ratios.append(f"{row['unproven']}: {interval}" if row["unproven"] else "0")
            rows.append(
                [
                    row["gen"],
                    row["algo"],
                    row["runs"],
                    *ratios,
                    row["short"],
                    row["failed"],
                    _number(row["median_seconds"], ".4f"),
                ]
            )
    print()
    print_table(rows)
    print(
        f"{len(runs)} runs: "
        + ", ".join(f"{count} {status}" for status, count in runs["status"].value_counts().items())
    )


def exit_code(failures: Counter[str]) -> int:
    """2 if bad input is all that went wrong."""
    if failures:
        print(f"{failures.total()} runs or baselines failed. The same command tries them again.")
    return 0 if not failures else 2 if failures.keys() == {"invalid"} else 1


def _exact_or_range(exact: float | None, low: float, high: float, form: str) -> str:
    if pd.notna(exact) or pd.isna(low):
        return _number(exact, form)
    return f"{_number(low, form)} to {_number(high, form)}"


def _number(value: float | None, form: str) -> str:
    return "-" if pd.isna(value) else format(value, form)
