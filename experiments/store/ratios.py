"""Computes each run's ratio to the optimum, from the values and bounds of all runs on the same instance.

First, `without_refuted_bounds` discards any bound that a stored selection shows to be false. Then `add_ratios` gives
each run its ratio: one number if the optimum is proven, and otherwise an interval.
"""

import warnings

import numpy as np
import pandas as pd

from experiments.store.older_rows import VALUE_ERROR
from experiments.store.records import MET_DEMAND
from fkss.errors import RefutedBoundWarning
from fkss.proof import trust
from fkss.solver.algorithms import BUILT_IN

PROBLEM = ["instance", "objective"]
"""The columns that identify an optimisation problem. Rows that agree in them have the same optimum."""
_MAX_NAMED = 5


def sense(rows: pd.DataFrame) -> pd.Series:
    """Return -1 for each row whose objective is maximin, and 1 for minimax.

    After values are multiplied by this sign, lower is better under both objectives.
    """
    return pd.Series(np.where(rows["objective"] == "maximin", -1.0, 1.0), index=rows.index)


def signed_values(rows: pd.DataFrame) -> pd.Series:
    """Return each run's objective value, negated under maximin so that lower is always better.

    The result is NaN for a run that did not select k sets, or whose stored value is unreliable.
    """
    counts = rows["status"].isin(MET_DEMAND) & np.isfinite(rows["value_error"])
    return (sense(rows) * rows["value"]).where(counts)


def signed_bounds(rows: pd.DataFrame) -> pd.Series:
    """Return each row's lower bound, or under maximin its negated upper bound."""
    return rows["lower_bound"].where(sense(rows) > 0, -rows["upper_bound"])


def without_refuted_bounds(runs: pd.DataFrame, baselines: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return copies of both frames without their false bounds: those that some stored selection is better than.

    `runs` has the runs of the algorithms under test, and `baselines` the separate searches for each instance's optimum.
    A false bound is moved to the column `claimed_bound`, and the column `refuted_by` identifies the run that found the
    better selection. A RefutedBoundWarning names both runs.
    """
    # A generator is likely to have summed a fractional optimum in floating point.
    is_inexact = _is_stated(baselines) & (baselines["value"] % 1 != 0)
    baselines = baselines.assign(value_error=baselines["value_error"].mask(is_inexact, VALUE_ERROR))
    columns = [*PROBLEM, "key", "status", "value", "value_error"]
    # An optimum that a generator states comes without a selection, and so refutes nothing.
    rows = pd.concat([runs[columns], baselines.loc[~_is_stated(baselines), columns]], ignore_index=True)
    rows["at_most"] = signed_values(rows) + rows["value"] * rows["value_error"]
    best = rows.dropna(subset="at_most").sort_values("at_most").drop_duplicates(PROBLEM)
    best = best.set_index(PROBLEM)[["key", "value", "at_most"]]
    runs, of_runs = _withdraw(runs, best)
    baselines, of_baselines = _withdraw(baselines, best)
    baselines, of_generators = _withdraw_stated_optima(baselines, runs)
    if faults := of_runs + of_baselines + of_generators:
        more = [f"and {len(faults) - _MAX_NAMED} more"] if len(faults) > _MAX_NAMED else []
        warnings.warn(
            "the store refutes one of its own bounds, so an algorithm, a solver or a generator is wrong: "
            f"{'; '.join(faults[:_MAX_NAMED] + more)}. Such a bound now counts as unchecked, and proves no optimum",
            RefutedBoundWarning,
            stacklevel=4,
        )
    return runs, baselines


def _withdraw(rows: pd.DataFrame, best: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Remove from `rows` each bound that is false, because `best` has a better selection than the bound allows.

    `best` has the best value found on each instance. Return the corrected rows, and warning messages about the false
    bounds.
    """
    rival = rows[PROBLEM].join(best, on=PROBLEM)
    bounds = signed_bounds(rows)
    # In release 0.1.0 a bound was often just the run's value, and so has that value's rounding error.
    refuted = bounds - bounds.abs() * rows["value_error"] > rival["at_most"]
    maximin = sense(rows) < 0
    claims = sense(rows) * rows["claimed_bound"]
    false_claim = claims - claims.abs() * rows["value_error"] > rival["at_most"]
    # A false unchecked claim is no fault, unless release 0.1.0 stored it as a bound. Nor is a false bound from code
    # that has since been edited, as the edit may have been the fix.
    at_fault = (refuted | (false_claim & rows["demoted"].notna())) & ~rows["superseded"]
    stored = bounds.where(refuted, claims).abs()
    faults = [
        f"{rows['variant'][at]} ({rows['key'][at]}) has the bound {float(stored[at])!r}, "
        f"but {rival['key'][at]} has a selection of value {float(rival['value'][at])!r}"
        for at in rows.index[at_fault]
    ]
    claimant = rows["bound_basis"].mask(rows["bound_basis"] == trust.CHECKED, rows["variant"])
    withdrawn = rows.assign(
        refuted_by=rival["key"].where(refuted | false_claim),
        claimed_bound=rows["claimed_bound"].mask(refuted, bounds.abs()),
        claimed_by=rows["claimed_by"].mask(refuted, claimant),
        bound_basis=rows["bound_basis"].mask(refuted, trust.CHECKED),
        lower_bound=rows["lower_bound"].mask(refuted & ~maximin, 0.0),
        upper_bound=rows["upper_bound"].mask(refuted & maximin),
        status=rows["status"].mask(refuted & (rows["status"] == "optimal"), "feasible"),
    )
    return withdrawn, faults


def _withdraw_stated_optima(baselines: pd.DataFrame, runs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Drop each row of `baselines` in which a generator declares an optimum below a lower bound proven in `runs`.

    Such an optimum must be wrong. Return the remaining rows, and warning messages about the dropped ones. Generators
    declare optima only for the minimax objective.
    """
    ours = runs[runs["bound_basis"].isin([trust.CHECKED, *trust.SOLVER_NAMES]) & ~runs["superseded"]]
    bound = baselines[PROBLEM].join(ours.groupby(PROBLEM)["lower_bound"].max(), on=PROBLEM)["lower_bound"]
    too_low = _is_stated(baselines) & (baselines["value"] * (1 + baselines["value_error"]) < bound)
    faults = [
        f"{baselines['gen'][at]} states the optimum {float(baselines['value'][at])!r}, "
        f"but a run proves the bound {float(bound[at])!r}"
        for at in baselines.index[too_low & ~baselines["superseded"]]
    ]
    return baselines[~too_low], faults


def _is_stated(baselines: pd.DataFrame) -> pd.Series:
    """Return whether each row's optimum was declared by the instance's generator, rather than found by a search."""
    return baselines["source"] == trust.CONSTRUCTION


def add_ratios(runs: pd.DataFrame, baselines: pd.DataFrame) -> pd.DataFrame:
    """Compare each run with what is known about its instance, and add the results to `runs` as columns.

    The new columns are the instance's optimum, best value and best bound, and the run's ratios to them.

    The best value and bound are taken over both `runs` and `baselines`, which holds the separate searches for each
    instance's optimum. Any selection of k sets can supply the best value, since fkss recomputes every value. A row of
    `runs` can supply the best bound only if it comes from the current version of a built-in algorithm. The caller must
    already have removed the bounds that are known to be false.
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
