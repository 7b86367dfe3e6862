"""Holds every bound in a store against every value that is known for the same instance."""

import warnings

import numpy as np
import pandas as pd

from experiments.store.older_rows import VALUE_ERROR
from fkss.errors import RefutedBoundWarning
from fkss.proof import trust

PROBLEM = ["instance", "objective"]
"""Rows that agree in these columns share an optimum."""
_MAX_NAMED = 5


def sense(rows: pd.DataFrame) -> pd.Series:
    """Negated, the maximin objective is minimised too."""
    return pd.Series(np.where(rows["objective"] == "maximin", -1.0, 1.0), index=rows.index)


def signed_values(rows: pd.DataFrame) -> pd.Series:
    """Missing where a row has no full selection, or a value that cannot be relied on."""
    counts = rows["status"].isin(["optimal", "feasible"]) & np.isfinite(rows["value_error"])
    return (sense(rows) * rows["value"]).where(counts)


def signed_bounds(rows: pd.DataFrame) -> pd.Series:
    """Lower bounds on the signed optimum."""
    return rows["lower_bound"].where(sense(rows) > 0, -rows["upper_bound"])


def without_refuted_bounds(runs: pd.DataFrame, baselines: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A refuted bound becomes a claim, with the refuting row's key in `refuted_by`, and a warning names both."""
    baselines = baselines.assign(value_error=_with_stated_optima_rounded(baselines))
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
            f"{'; '.join(faults[:_MAX_NAMED] + more)}. Such a bound is now only a claim, and gives no optimum",
            RefutedBoundWarning,
            stacklevel=4,
        )
    return runs, baselines


def _withdraw(rows: pd.DataFrame, best: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows without the bounds that `best` refutes, and a sentence for each that is somebody's fault."""
    rival = rows[PROBLEM].join(best, on=PROBLEM)
    bounds = signed_bounds(rows)
    # An older row's bound was often just its value, with that value's error.
    refuted = bounds - bounds.abs() * rows["value_error"] > rival["at_most"]
    maximin = sense(rows) < 0
    claims = sense(rows) * rows["claimed_bound"]
    false_claim = claims - claims.abs() * rows["value_error"] > rival["at_most"]
    # A claim is nobody's fault, unless an earlier release stored it as a bound. Edited code may be the correction.
    at_fault = (refuted | (false_claim & rows["demoted"].notna())) & ~rows["superseded"]
    stored = bounds.where(refuted, claims).abs()
    faults = [
        f"{rows['variant'][at]} ({rows['key'][at]}) has the bound {float(stored[at])!r}, "
        f"but {rival['key'][at]} has a selection of value {float(rival['value'][at])!r}"
        for at in rows.index[at_fault]
    ]
    withdrawn = rows.assign(
        refuted_by=rival["key"].where(refuted | false_claim),
        claimed_bound=rows["claimed_bound"].mask(refuted, bounds.abs()),
        claimed_by=rows["claimed_by"].mask(refuted, rows["bound_basis"].mask(_is_ours(rows), rows["variant"])),
        bound_basis=rows["bound_basis"].mask(refuted, trust.CHECKED),
        lower_bound=rows["lower_bound"].mask(refuted & ~maximin, 0.0),
        upper_bound=rows["upper_bound"].mask(refuted & maximin),
        status=rows["status"].mask(refuted & (rows["status"] == "optimal"), "feasible"),
    )
    return withdrawn, faults


def _withdraw_stated_optima(baselines: pd.DataFrame, runs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Those that lie below a bound of ours. A generator states an optimum only for the minimax objective."""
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
    return baselines["source"] == trust.CONSTRUCTION


def _with_stated_optima_rounded(baselines: pd.DataFrame) -> pd.Series:
    """A generator is likely to add up an optimum that is not whole in floating point."""
    return baselines["value_error"].mask(_is_stated(baselines) & (baselines["value"] % 1 != 0), VALUE_ERROR)


def _is_ours(rows: pd.DataFrame) -> pd.Series:
    return rows["bound_basis"] == trust.CHECKED
