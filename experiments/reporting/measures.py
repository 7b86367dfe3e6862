"""Defines the quantities (measures) that reports show, such as the ratio to the optimum and the running time.

Each is declared once, in `MEASURES`. The summaries, the table of instances, the plots against a parameter and the
comparison of two versions all read that table. To add a measure, add an entry there with the code that computes it for
each run.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from experiments.store.ratios import sense
from experiments.store.records import ANSWERED, MET_DEMAND

_END_ONLY_WITH_A_PROOF = ["auto", "branch_and_bound", "brute_force", "cpsat", "local_search", "milp"]
# A run of any other algorithm counts as stopped if it used this share of its time limit.
_MIN_SHARE_OF_LIMIT = 0.95


class Statistic(NamedTuple):
    """The definition of a table column that aggregates one quantity over several runs, such as the mean ratio."""

    column: str
    how: Literal["count", "mean", "ci_low", "ci_high", "median", "best", "worst"]
    """How to aggregate. "best" and "worst" pick one run. For the rest, a summary first averages per instance."""
    heading: str = ""
    """The column's heading in the table of instances or the terminal. The terminal omits columns without one."""


class Measure(NamedTuple):
    """The definition of a quantity that reports show for each run, such as its value or its running time.

    It says how to compute, aggregate and print the quantity, and whether lower or higher is better.
    """

    name: str
    compute: Callable[[pd.DataFrame], pd.Series] | None = None
    """Computes the measure from a frame of runs. By default, the measure is the frame's column `name`."""
    better: Literal["lower", "higher", "by_objective"] = "lower"
    """Which way is better. "by_objective" means lower under minimax, and higher under maximin."""
    minimum: float | None = None
    """The least possible value. Confidence intervals are cut off there."""
    summary: tuple[Statistic, ...] = ()
    """The measure's columns in the summary, which has a row for each family and algorithm."""
    by_instance: tuple[Statistic, ...] = ()
    """The measure's columns for each algorithm in the table of instances: "best", "mean" or "worst"."""
    change: str = ""
    """The name of the column in which `experiments.changes` shows this measure's median ratio of new to old, if any."""
    terminal_format: str = ".3f"
    table_format: Literal["short", "load", "seconds"] = "short"
    """How tables print it: "short" has up to four significant digits, "load" seven, and "seconds" fixed decimals."""
    has_bold_winner: bool = False
    """Whether the table of instances prints the best algorithm's entry in bold."""
    axis: str = ""
    """The measure's axis label. If it is set, each plot against a parameter gets a panel for this measure."""

    def of(self, runs: pd.DataFrame) -> pd.Series:
        """Return this quantity for each row of `runs`, as floats, with NaN where it is undefined."""
        return (self.compute(runs) if self.compute else runs[self.name]).astype(float)

    def sign(self, rows: pd.DataFrame) -> pd.Series:
        """Return 1 for each row where a lower value of this quantity is better, and -1 where a higher one is."""
        if self.better == "by_objective":
            return sense(rows)
        return pd.Series(1.0 if self.better == "lower" else -1.0, rows.index)


def _met_demand(runs: pd.DataFrame) -> pd.Series:
    return runs["status"].isin(MET_DEMAND)


def _was_stopped(runs: pd.DataFrame) -> pd.Series:
    """Return whether a limit ended each run. Such a run's time is only a lower bound on the time that it needs."""
    limit = runs["algo.time_limit"].astype(float) if "algo.time_limit" in runs else np.inf
    used_its_budget = runs["function"].isin(_END_ONLY_WITH_A_PROOF) | (runs["runtime"] >= _MIN_SHARE_OF_LIMIT * limit)
    return (runs["status"] == "timeout") | (runs["status"].isin(["feasible", "short"]) & used_its_budget)


# Columns and panels appear in this order.
_TABLE = (
    # The ratio to a proven optimum.
    Measure(
        "ratio",
        minimum=1.0,
        summary=(
            Statistic("proven", "count"),
            Statistic("ratio_mean", "mean", "mean ratio"),
            Statistic("ci_low", "ci_low"),
            Statistic("ci_high", "ci_high"),
            Statistic("ratio_median", "median"),
            Statistic("ratio_worst", "worst", "worst"),
        ),
    ),
    # The ratios to the best value known and to the best bound: on all instances, and on those with no proven optimum.
    Measure("ratio_low", minimum=1.0, axis="value / optimum"),
    Measure("ratio_high"),
    Measure(
        "unproven_low",
        lambda runs: runs["ratio_low"].where(runs["ratio"].isna()),
        summary=(Statistic("unproven", "count"), Statistic("unproven_low", "mean")),
    ),
    Measure(
        "unproven_high",
        lambda runs: runs["ratio_high"].where(runs["ratio"].isna()),
        summary=(Statistic("unproven_high", "mean"),),
    ),
    Measure(
        "value",
        lambda runs: runs["value"].where(_met_demand(runs)),
        better="by_objective",
        by_instance=(Statistic("best", "best", "best"), Statistic("mean", "mean", "mean")),
        table_format="load",
        has_bold_winner=True,
    ),
    # A short or failed run counts against these two shares.
    Measure(
        "optimal",
        lambda runs: (runs["ratio"] == 1).where(runs["optimum"].notna()),
        better="higher",
        summary=(Statistic("optimal", "mean"),),
    ),
    Measure("met_demand", _met_demand, better="higher", summary=(Statistic("met_demand", "mean"),)),
    Measure("size_over_k", lambda runs: runs["size"] / runs["k"], summary=(Statistic("size_over_k", "mean"),)),
    # The time of a run that gave an answer, and the time of any run, even a failed one.
    Measure(
        "runtime",
        lambda runs: runs["runtime"].where(runs["status"].isin(ANSWERED)),
        summary=(Statistic("median_seconds", "median", "median time"),),
        terminal_format=".4f",
        axis="seconds",
    ),
    Measure(
        "seconds",
        lambda runs: runs["runtime"],
        by_instance=(Statistic("seconds", "mean", "time"),),
        change="time_ratio",
        table_format="seconds",
    ),
    Measure("stopped", _was_stopped),
)
MEASURES = {measure.name: measure for measure in _TABLE}
