"""Each run's ratio to the optimum: a number where the optimum is proven, and an interval elsewhere."""

import numpy as np
import pandas as pd

from experiments.store.refutation import PROBLEM, signed_bounds, signed_values
from fkss.proof import trust
from fkss.solver.algorithms import BUILT_IN


def add_ratios(runs: pd.DataFrame, baselines: pd.DataFrame) -> pd.DataFrame:
    """Add each run's ratios, and its instance's optimum, best value and best bound, to a frame of runs.

    All runs and baselines on an instance are pooled. Every selection of k sets counts, since its value was recomputed.
    A bound counts only if it comes from the current version of a built-in algorithm. The caller must already have
    withdrawn any refuted bounds.
    """
    known = runs[PROBLEM].join(_best_known(runs, baselines), on=PROBLEM)
    proven = known["bound"] >= known["best"]
    best = known["best"].abs()
    # Here a bound can exceed the best value only through the rounding error of a value from release 0.1.0.
    bound = np.minimum(known["bound"], known["best"].fillna(np.inf)).abs()
    low = _ratio(runs, best)
    high = _ratio(runs, bound)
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


def _best_known(runs: pd.DataFrame, baselines: pd.DataFrame) -> pd.DataFrame:
    """Return the best value and the best bound for each instance and objective, and where that bound comes from.

    Under maximin both are negated, so that the best value is always the lowest.
    """
    columns = [*PROBLEM, "status", "value", "value_error", "lower_bound", "upper_bound", "bound_basis", "source"]
    bound_counts = runs["function"].isin(list(BUILT_IN)) & ~runs["superseded"]
    runs = runs.assign(source=runs["function"].where(bound_counts))
    evidence = pd.concat([baselines[columns], runs[columns]], ignore_index=True)
    evidence["best"] = signed_values(evidence)
    evidence["bound"] = signed_bounds(evidence).where(evidence["source"].notna())
    evidence["needs_no_solver"] = ~evidence["bound_basis"].isin(list(trust.SOLVER_NAMES))
    evidence["basis"] = evidence["bound_basis"].where(evidence["bound"].notna())
    strongest_first = evidence.sort_values(["bound", "needs_no_solver"], ascending=False, kind="stable")
    return strongest_first.groupby(PROBLEM).agg(
        best=("best", "min"), bound=("bound", "max"), source=("source", "first"), basis=("basis", "first")
    )


def _ratio(runs: pd.DataFrame, reference: pd.Series) -> pd.Series:
    """Return each run's value divided by `reference`, or the inverse under maximin. 0/0 counts as 1."""
    value = signed_values(runs).abs()
    ratio = (value / reference).where(runs["objective"] != "maximin", reference / value)
    return ratio.mask(value == reference, 1.0)
