"""Builds the report's table of instances, which shows each algorithm's best value, mean value and time on each."""

import numpy as np
import pandas as pd

from experiments.reporting.measures import MEASURES, Measure, Statistic
from experiments.reporting.naming import display_name, instance_names
from experiments.reporting.tables.table import Table, with_formats
from experiments.store.records import MET_DEMAND
from fkss.model.text import shown

_PROBLEM = ["gen", "name", "instance", "objective"]


def instance_table(runs: pd.DataFrame) -> Table:
    """Build the table with a row for each instance and a group of columns for each algorithm.

    Runs that failed or selected fewer than k sets are counted in the column "failed". If an algorithm has such a run on
    an instance, its mean value there is never marked as the best.
    """
    runs = runs[runs["status"] != "not_applicable"].assign(name=instance_names)
    # An instance that could not be built has no fingerprint, and still gets its row.
    runs["instance"] = runs["instance"].fillna(runs["gen"] + runs["name"])
    problems = runs.drop_duplicates(_PROBLEM).set_index(_PROBLEM, drop=False)
    frame = _descriptions(problems)
    loads = frozenset(frame.columns) & {"best_known", "lower_bound", "upper_bound"}

    keys = [runs[name] for name in ["variant", *_PROBLEM]]
    n_failed = (~runs["status"].isin(MET_DEMAND)).groupby(keys).sum()
    columns = [(measure, statistic) for measure in MEASURES.values() for statistic in measure.by_instance]
    aggregates = [_aggregate(measure, statistic, runs, keys, n_failed) for measure, statistic in columns]
    headings, measures, bold = {}, {}, set()
    for variant in runs.sort_values("algo_rank", kind="stable")["variant"].unique():
        for (measure, statistic), aggregate in zip(columns, aggregates, strict=True):
            own = aggregate.loc[variant].reindex(problems.index)
            name = f"{variant}: {statistic.column}"
            frame[name] = own["number"].to_numpy(float)
            headings[name], measures[name] = (display_name(variant), statistic.heading), measure
            bold |= {(int(row), name) for row in np.flatnonzero(own["is_bold"].eq(True))}
        if n_failed[variant].any():
            frame[f"{variant}: failed"] = n_failed[variant].reindex(problems.index).to_numpy(float)
            headings[f"{variant}: failed"] = (display_name(variant), "failed")
        frame = frame.copy()  # pandas warns of a frame that has grown column by column
    return with_formats(Table(frame, frame.columns.get_loc("instance") + 1, headings, loads, frozenset(bold)), measures)


def _aggregate(
    measure: Measure, statistic: Statistic, runs: pd.DataFrame, keys: list[pd.Series], n_failed: pd.Series
) -> pd.DataFrame:
    """Aggregate a quantity over each algorithm's runs on each instance, and mark the best algorithm on each instance.

    The returned frame has the aggregate in the column `number`, and the mark in `is_bold`. `keys` holds the columns
    that group the runs by algorithm and instance. `n_failed` counts the runs in each group that did not select k sets.
    """
    sign = measure.sign(runs)
    signed = (sign * measure.of(runs)).groupby(keys).agg(best="min", mean="mean", worst="max")
    # The mean of equal floats may be a last digit off, which would break a tie.
    number = signed[statistic.how].clip(signed["best"], signed["worst"])
    contender = number.where((n_failed == 0) | (statistic.how == "best"))
    wins = contender == contender.groupby(_PROBLEM).transform("min")
    return pd.DataFrame({"number": number * sign.groupby(keys).first(), "is_bold": wins & measure.has_bold_winner})


def remarks_on_best_known(runs: pd.DataFrame) -> list[str]:
    """Return a sentence for each instance on which the results contradict the best known value that the user supplied.

    Either a run found a better value, which is a new record, or a proven lower bound shows the value to be impossible.
    """
    if "best_known" not in runs:
        return []
    runs = runs.assign(name=instance_names)
    better = runs[runs["status"].isin(MET_DEMAND) & (runs["value"] < runs["best_known"])]
    records = [
        f"New record on {run.name}: {run.variant} reached {shown(run.value)} in the run {run.run}, and the best known "
        f"was {shown(run.best_known)}."
        for run in better.sort_values("value", kind="stable").drop_duplicates("instance").itertuples()
    ]
    # The baseline (the search for the optimum) has no row in the frame, but may have beaten every run.
    by_baseline = runs[runs["best_value"] < runs["best_known"]].drop_duplicates("instance")
    by_baseline = by_baseline[~by_baseline["instance"].isin(better.loc[better["ratio_low"] == 1, "instance"])]
    records += [
        f"New record on {run.name}: the store has {shown(run.best_value)}, from the baseline or another run, and the "
        f"best known was {shown(run.best_known)}."
        for run in by_baseline.itertuples()
    ]
    impossible = [
        f"The best known value of {run.name}, {shown(run.best_known)}, is below the proven bound "
        f"{shown(run.best_bound)}. Check its k and its options."
        for run in runs[runs["best_known"] < runs["best_bound"]].drop_duplicates("instance").itertuples()
    ]
    return records + impossible


def _descriptions(problems: pd.DataFrame) -> pd.DataFrame:
    """Return the table's leading columns: each instance's name, size and bound. Empty columns are left out."""
    is_maximin = problems.index.get_level_values("objective") == "maximin"
    frame = pd.DataFrame(
        {
            "family": problems["gen"],
            "instance": problems["name"].mask(is_maximin, problems["name"] + ", maximin"),
            "n": problems["n_elements"],
            "m": problems["n_sets"],
            "k": problems["k"],
            "best_known": problems.get("best_known", np.nan),
            "lower_bound": problems["best_bound"].mask(is_maximin),
            "upper_bound": problems["best_bound"].where(is_maximin),
        }
    )
    is_record = frame["best_known"] > problems["best_value"]
    frame["note"] = ("record: " + problems["best_value"].map(shown).astype(object)).where(is_record)
    is_needless = frame.isna().all() & frame.columns.isin(["best_known", "lower_bound", "upper_bound", "note"])
    is_needless["family"] = frame["family"].nunique() <= 1
    return frame.loc[:, ~is_needless].reset_index(drop=True)
