"""The table with a row for each instance, and each algorithm's best and mean value and time."""

import numpy as np
import pandas as pd

from experiments.reporting.naming import display_name, instance_names
from experiments.reporting.tables.table import Table
from fkss.model.text import shown

_PROBLEM = ["gen", "name", "instance", "objective"]


def instance_table(runs: pd.DataFrame) -> Table:
    """A run that is short or has failed is counted, and an algorithm with one has no mean in bold."""
    runs = runs[runs["status"] != "not_applicable"].assign(name=instance_names)
    # An instance that could not be built has no fingerprint, and still gets its row.
    runs["instance"] = runs["instance"].fillna(runs["gen"] + runs["name"])
    problems = runs.drop_duplicates(_PROBLEM).set_index(_PROBLEM, drop=False)
    frame = _descriptions(problems)
    values = set(frame.columns) & {"best_known", "lower_bound", "upper_bound"}

    measured = _measured(runs)
    # Under maximin the values are negated, so that less is always better.
    sign = np.where(problems.index.get_level_values("objective") == "maximin", -1, 1)
    winning = measured.assign(mean=measured["mean"].where(measured["failed"] == 0))
    least = winning.groupby(_PROBLEM)[["best", "mean"]].min().reindex(problems.index)
    headings, bold = {}, set()
    for variant in runs.sort_values("algo_rank", kind="stable")["variant"].unique():
        own = measured.xs(variant, level="variant").reindex(problems.index)
        for measure in ("best", "mean", "seconds", *(["failed"] if own["failed"].any() else [])):
            name = f"{variant}: {measure}"
            headings[name] = (display_name(variant), "time" if measure == "seconds" else measure)
            frame[name] = own[measure].to_numpy(float)
            if measure in least:
                frame[name] *= sign
                values.add(name)
                wins = (own[measure] == least[measure]) & ((measure == "best") | (own["failed"] == 0))
                bold |= {(int(row), name) for row in np.flatnonzero(wins)}
        frame = frame.copy()  # pandas warns of a frame that has grown column by column
    return Table(frame, frame.columns.get_loc("instance") + 1, headings, frozenset(values), frozenset(bold))


def remarks_on_best_known(runs: pd.DataFrame) -> list[str]:
    """A sentence for each new record, and for each published value that cannot be right."""
    if "best_known" not in runs:
        return []
    runs = runs.assign(name=instance_names)
    better = runs[runs["status"].isin(["optimal", "feasible"]) & (runs["value"] < runs["best_known"])]
    records = [
        f"New record on {run.name}: {run.variant} reached {shown(run.value)} in the run {run.run}, and the best known "
        f"was {shown(run.best_known)}."
        for run in better.sort_values("value", kind="stable").drop_duplicates("instance").itertuples()
    ]
    # The search for the optimum is no row, but may have done better than every row.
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


def _measured(runs: pd.DataFrame) -> pd.DataFrame:
    is_full = runs["status"].isin(["optimal", "feasible"])
    signed = runs["value"].where(is_full) * np.where(runs["objective"] == "maximin", -1, 1)
    grouped = runs.assign(signed=signed, failed=~is_full).groupby([*_PROBLEM, "variant"])
    measured = grouped.agg(
        best=("signed", "min"),
        worst=("signed", "max"),
        mean=("signed", "mean"),
        seconds=("runtime", "mean"),
        failed=("failed", "sum"),
    )
    # The mean of equal floats may be a last digit off, which would break a tie.
    return measured.assign(mean=measured["mean"].clip(measured["best"], measured["worst"]))
