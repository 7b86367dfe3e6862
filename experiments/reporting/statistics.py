"""Statistics whose unit is the instance. Repeated runs on one instance are averaged first."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from experiments.tasks import ANSWERED, FAILED


def per_instance(runs: pd.DataFrame, by: Sequence[str], more: Sequence[str] = ()) -> pd.DataFrame:
    """One row for each instance within each group. Runs that do not apply are left out.

    A failed or short run has no ratio, and counts against `met_demand` and `optimal`.
    """
    runs = runs[runs["status"] != "not_applicable"]
    met, unproven = runs["status"].isin(["optimal", "feasible"]), runs["ratio"].isna()
    measures = {
        "ratio": runs["ratio"],
        "unproven_low": runs["ratio_low"].where(unproven),
        "unproven_high": runs["ratio_high"].where(unproven),
        "value": runs["value"].where(met),
        "met_demand": met.astype(float),
        "optimal": (runs["ratio"] == 1).astype(float).where(runs["optimum"].notna()),
        "size_over_k": (runs["size"] / runs["k"]).astype(float),
        "runtime": runs["runtime"].where(runs["status"].isin(ANSWERED)),
    } | {name: runs[name].astype(float) for name in more}
    # An instance that could not be built has no hash, and still counts.
    keys = [*(runs[name] for name in by), runs["instance"].fillna("seed " + runs["seed"].astype(str))]
    grouped = pd.DataFrame(measures).groupby(keys, dropna=False, sort=False)
    return grouped.mean().assign(worst=grouped["ratio"].max()).reset_index()


def mean_interval(values: pd.Series) -> tuple[float, float, float]:
    """The mean, and its 95% Student interval if there are at least two finite values."""
    from scipy.special import stdtrit

    values = values.dropna()
    if len(values) < 2 or np.isinf(values).any():
        return values.mean(), np.nan, np.nan
    half = stdtrit(len(values) - 1, 0.975) * values.std() / np.sqrt(len(values))
    return values.mean(), values.mean() - half, values.mean() + half


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each family and algorithm. Unproven ratios have columns of their own."""
    instances = dict(iter(per_instance(runs, ["gen", "variant"]).groupby(["gen", "variant"])))
    rows = []
    for (family, variant), group in runs.groupby(["gen", "variant"]):
        statuses = group["status"].value_counts()
        row = {"gen": family, "algo": variant, "runs": len(group), "instances": 0, "proven": 0, "unproven": 0}
        if (each := instances.get((family, variant))) is not None:
            mean, low, high = mean_interval(each["ratio"])
            row |= {"instances": len(each), "proven": each["ratio"].count(), "unproven": each["unproven_low"].count()}
            row |= {
                "ratio_mean": mean,
                "ci_low": np.maximum(low, 1.0),
                "ci_high": high,
                "ratio_worst": each["worst"].max(),
            }
            row |= {"ratio_median": _median(each["ratio"]), "median_seconds": _median(each["runtime"])}
            row |= each[["unproven_low", "unproven_high", "optimal", "met_demand", "size_over_k"]].mean().to_dict()
        row |= {name: statuses.get(name, 0) for name in ("short", "not_applicable")}
        rows.append(row | {"failed": sum(statuses.get(name, 0) for name in FAILED)})
    columns = [
        "gen",
        "algo",
        "runs",
        "instances",
        "proven",
        "ratio_mean",
        "ci_low",
        "ci_high",
        "ratio_median",
        "ratio_worst",
    ]
    columns += ["unproven", "unproven_low", "unproven_high", "optimal", "met_demand", "size_over_k", "median_seconds"]
    return pd.DataFrame(rows, columns=[*columns, "short", "not_applicable", "failed"])


def failures(runs: pd.DataFrame) -> pd.DataFrame:
    """Every run without a full selection, counted by cause, with one example."""
    unmet = runs[~runs["status"].isin(["optimal", "feasible"])]
    counted = unmet.groupby(["gen", "variant", "status"]).agg(runs=("run", "size"), example=("error", "first"))
    return counted.reset_index().rename(columns={"variant": "algo"})


def paired_comparisons(runs: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's signed-rank test for each pair of algorithms, on the instances where both met the demand.

    The differences are (a - b) / max(a, b), which need no optimum. The p-values are adjusted by the method of
    Benjamini and Yekutieli, which holds for tests that depend on each other, as these do.
    """
    from scipy import stats

    rows = []
    for objective, group in runs.groupby("objective"):
        instances = per_instance(group, ["variant"])
        values, tried = (
            instances.pivot(index="instance", columns="variant", values=name) for name in ("value", "met_demand")
        )
        for first, second in itertools.combinations(values.columns, 2):
            if n_shared := len(tried[[first, second]].dropna()):
                a, b = values[[first, second]].dropna().to_numpy().T
                excess = np.round(np.divide(a - b, np.maximum(a, b), out=np.zeros_like(a), where=a != b), 12)
                excess *= -1 if objective == "maximin" else 1
                # With ties, scipy's default for small samples is a permutation test that takes seconds.
                p = _signed_rank_p(excess[excess != 0]) if len(excess) else np.nan
                rows.append(
                    [
                        first,
                        second,
                        len(a),
                        np.sum(excess < 0),
                        np.sum(excess == 0),
                        np.sum(excess > 0),
                        n_shared - len(a),
                        p,
                    ]
                )
    table = pd.DataFrame(rows, columns=["a", "b", "instances", "a_better", "ties", "b_better", "left_out", "p"])
    tested = table["p"].dropna()
    return table.assign(
        p_adjusted=pd.Series(
            stats.false_discovery_control(tested, method="by") if len(tested) else [], tested.index, dtype=float
        )
    )


def _signed_rank_p(differences: np.ndarray) -> float:
    from scipy import stats

    if len(differences) == 0:
        return 1.0
    return float(stats.wilcoxon(differences, method="exact" if len(differences) <= 13 else "auto").pvalue)


def _median(values: pd.Series) -> float:
    return values.dropna().median() if values.count() else np.nan
