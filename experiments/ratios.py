"""Honest ratios: an exact one only where the optimum is proven, and otherwise an interval."""

import warnings

import numpy as np
import pandas as pd

from fkss.algorithms import BUILT_IN

_PROBLEM = ["instance", "objective"]
_ROUNDING_ERROR = 1e-9


def add_ratios(runs: pd.DataFrame, baselines: pd.DataFrame) -> pd.DataFrame:
    """Pools what all runs and baselines show about each instance.

    Every selection counts, since its value was recomputed. A bound counts only from our own algorithms.
    """
    columns = [*_PROBLEM, "status", "value", "lower_bound", "upper_bound", "source"]
    own = runs.assign(source=runs["function"].where(runs["function"].isin(list(BUILT_IN))))
    evidence = pd.concat([baselines[columns], own[columns]], ignore_index=True)
    # Negated, the maximin objective is minimised too.
    sense = np.where(evidence["objective"] == "maximin", -1.0, 1.0)
    evidence["best"] = (sense * evidence["value"]).where(evidence["status"].isin(["optimal", "feasible"]))
    evidence["bound"] = (
        evidence["lower_bound"].where(sense > 0, -evidence["upper_bound"]).where(evidence["source"].notna())
    )
    known = evidence.sort_values("bound", ascending=False, kind="stable").groupby(_PROBLEM)
    known = known.agg(best=("best", "min"), bound=("bound", "max"), source=("source", "first"))
    refuted = known["bound"] - known["best"] > _ROUNDING_ERROR * known["best"].abs()
    if refuted.any():
        warnings.warn(
            f"on {refuted.sum()} instances a selection refutes a claimed bound; they get no optimum", stacklevel=2
        )
    known = runs[_PROBLEM].join(known.assign(bound=known["bound"].mask(refuted)), on=_PROBLEM)

    proven, maximin = known["bound"] >= known["best"], runs["objective"] == "maximin"
    best, bound = known["best"].abs(), np.minimum(known["bound"], known["best"].fillna(np.inf)).abs()
    value = runs["value"].where(runs["status"].isin(["optimal", "feasible"]))
    low, high = (_quotient(value, other).where(~maximin, _quotient(other, value)) for other in (best, bound))
    return runs.assign(
        optimum=best.where(proven),
        ratio=low.where(proven),
        ratio_low=low,
        ratio_high=high,
        best_value=best,
        best_bound=bound,
        optimum_source=known["source"].where(proven),
    )


def _quotient(above: pd.Series, below: pd.Series) -> pd.Series:
    """0/0 is 1."""
    return (above / below).mask(above == below, 1.0)
