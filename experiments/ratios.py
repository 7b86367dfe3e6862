"""Honest ratios: an exact one only where the optimum is proven, and otherwise an interval."""

import numpy as np
import pandas as pd

from experiments.refutation import PROBLEM, signed_bounds, signed_values
from fkss import trust
from fkss.algorithms import BUILT_IN


def add_ratios(runs: pd.DataFrame, baselines: pd.DataFrame) -> pd.DataFrame:
    """Pools what all runs and baselines show about each instance, which is known by its content.

    Every selection counts, since its value was recomputed. A bound counts only from our own algorithms, and
    refuted ones must have been withdrawn.
    """
    columns = [*PROBLEM, "status", "value", "value_error", "lower_bound", "upper_bound", "bound_basis", "source"]
    own = runs.assign(source=runs["function"].where(runs["function"].isin(list(BUILT_IN))))
    evidence = pd.concat([baselines[columns], own[columns]], ignore_index=True)
    evidence["best"] = signed_values(evidence)
    evidence["bound"] = signed_bounds(evidence).where(evidence["source"].notna())
    evidence["needs_no_solver"] = ~evidence["bound_basis"].isin(list(trust.SOLVER_NAMES))
    evidence["basis"] = evidence["bound_basis"].where(evidence["bound"].notna())
    known = evidence.sort_values(["bound", "needs_no_solver"], ascending=False, kind="stable").groupby(PROBLEM)
    known = known.agg(
        best=("best", "min"), bound=("bound", "max"), source=("source", "first"), basis=("basis", "first")
    )
    known = runs[PROBLEM].join(known, on=PROBLEM)

    proven, maximin = known["bound"] >= known["best"], runs["objective"] == "maximin"
    # A bound can pass the best value here only by the last digits of an older row's floating-point sum.
    best, bound = known["best"].abs(), np.minimum(known["bound"], known["best"].fillna(np.inf)).abs()
    value = signed_values(runs).abs()
    low, high = (_quotient(value, other).where(~maximin, _quotient(other, value)) for other in (best, bound))
    return runs.assign(
        optimum=best.where(proven),
        ratio=low.where(proven),
        ratio_low=low,
        ratio_high=high,
        best_value=best,
        best_bound=bound,
        best_bound_basis=known["basis"],
        optimum_source=known["source"].where(proven),
    )


def _quotient(above: pd.Series, below: pd.Series) -> pd.Series:
    """0/0 is 1."""
    return (above / below).mask(above == below, 1.0)
