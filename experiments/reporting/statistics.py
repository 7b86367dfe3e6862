"""Statistics over the runs. The sampling unit is the instance, so repeated runs on one instance are averaged first."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from experiments.reporting.measures import MEASURES, Measure
from experiments.store.records import FAILED, MET_DEMAND


def per_instance(runs: pd.DataFrame, by: Sequence[str], more: Sequence[str] = ()) -> pd.DataFrame:
    """Group the runs by instance and by the columns `by`, and return a row of means for each group.

    The quantities averaged are those in `MEASURES`, such as the ratio and the running time, and the columns named in
    `more`. Runs whose algorithm did not apply to the instance are left out.
    """
    runs = runs[runs["status"] != "not_applicable"]
    columns = {measure.name: measure.of(runs) for measure in [*MEASURES.values(), *map(Measure, more)]}
    # An instance that could not be built has no fingerprint, and still counts.
    keys = [*(runs[name] for name in by), runs["instance"].fillna("seed " + runs["seed"].astype(str))]
    return pd.DataFrame(columns).groupby(keys, dropna=False, sort=False).mean().reset_index()


def mean_interval(values: pd.Series, minimum: float | None = None) -> tuple[float, float, float]:
    """Return the mean of `values`, and the lower and upper end of its 95% confidence interval by Student's t.

    The lower end is raised to `minimum` if it lies below. Missing values are skipped. Both ends are NaN if fewer than
    two values remain, or if any value is infinite.
    """
    values = values.dropna()
    if len(values) < 2 or np.isinf(values).any():
        return values.mean(), np.nan, np.nan
    mean, half = values.mean(), stdtrit(len(values) - 1, 0.975) * values.std() / np.sqrt(len(values))
    return mean, mean - half if minimum is None else max(mean - half, minimum), mean + half


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the summary table, which has a row for each instance family and algorithm.

    A row has statistics such as the mean ratio to the optimum and the median time, and counts the runs by outcome.
    """
    instances = per_instance(runs, ["gen", "variant"])
    instances_of = dict(iter(instances.groupby(["gen", "variant"])))
    columns = [(measure, statistic) for measure in MEASURES.values() for statistic in measure.summary]
    rows = []
    for key, group in runs.groupby(["gen", "variant"], sort=False):
        own = instances_of.get(key, instances[:0])
        aggregates = [_aggregate(measure, each.how, group, own[measure.name].dropna()) for measure, each in columns]
        counts = [group["status"].isin(statuses).sum() for statuses in (["short"], ["not_applicable"], FAILED)]
        rows.append([*key, len(group), len(own), *aggregates, *counts])
    names = [statistic.column for _, statistic in columns]
    return pd.DataFrame(rows, columns=["gen", "algo", "runs", "instances", *names, "short", "not_applicable", "failed"])


def _aggregate(measure: Measure, how: str, runs: pd.DataFrame, means: pd.Series) -> float:
    """Compute the statistic `how`, such as "median" or "worst", of one measured quantity over a group of runs.

    "best" and "worst" are taken over the individual `runs`. All other statistics are taken over `means`, which holds
    the quantity's mean on each instance.
    """
    if how == "count":
        return len(means)
    if means.empty:
        return np.nan
    if how in ("best", "worst"):
        values = measure.of(runs)
        signed = measure.sign(runs) * values
        return values.iloc[signed.argmin() if how == "best" else signed.argmax()]
    if how in ("ci_low", "ci_high"):
        _, low, high = mean_interval(means, measure.minimum)
        return low if how == "ci_low" else high
    return means.agg(how)


def failures(runs: pd.DataFrame) -> pd.DataFrame:
    """Count the runs that did not select k sets, by family, algorithm and status, with one error message for each."""
    unmet = runs[~runs["status"].isin(MET_DEMAND)]
    counted = unmet.groupby(["gen", "variant", "status"]).agg(runs=("run", "size"), example=("error", "first"))
    return counted.reset_index().rename(columns={"variant": "algo"})
