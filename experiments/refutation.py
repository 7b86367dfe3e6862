"""Holds every bound in a store against every value that is known for the same instance."""

import warnings

import numpy as np
import pandas as pd

from fkss import trust
from fkss.errors import RefutedBoundWarning

PROBLEM = ["instance", "objective"]
_MOST_NAMED = 5


def sense(rows: pd.DataFrame) -> pd.Series:
    """Negated, the maximin objective is minimised too."""
    return pd.Series(np.where(rows["objective"] == "maximin", -1.0, 1.0), index=rows.index)


def signed_values(rows: pd.DataFrame) -> pd.Series:
    """Missing where a row has no full selection, or a value that cannot be relied on."""
    counts = rows["status"].isin(["optimal", "feasible"]) & np.isfinite(rows["value_error"])
    return (sense(rows) * rows["value"]).where(counts)


def signed_bounds(rows: pd.DataFrame) -> pd.Series:
    return rows["lower_bound"].where(sense(rows) > 0, -rows["upper_bound"])


def without_refuted_bounds(runs: pd.DataFrame, baselines: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A refuted bound becomes a claim, with the refuting row's key in `refuted_by`, and a warning names both."""
    columns = [*PROBLEM, "key", "status", "value", "value_error"]
    rows = pd.concat([runs[columns], baselines[columns]], ignore_index=True)
    rows["at_most"] = signed_values(rows) + rows["value"] * rows["value_error"]
    best = rows.dropna(subset="at_most").sort_values("at_most").drop_duplicates(PROBLEM)
    best = best.set_index(PROBLEM)[["key", "value", "at_most"]]
    runs, of_runs = _withdraw(runs, best)
    baselines, of_baselines = _withdraw(baselines, best)
    if faults := of_runs + of_baselines:
        more = [f"and {len(faults) - _MOST_NAMED} more"] if len(faults) > _MOST_NAMED else []
        warnings.warn(
            "a selection refutes a stored bound, so an algorithm or a solver is wrong: "
            f"{'; '.join(faults[:_MOST_NAMED] + more)}. Such a bound is now only a claim, and gives no optimum",
            RefutedBoundWarning,
            stacklevel=4,
        )
    return runs, baselines


def _withdraw(rows: pd.DataFrame, best: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    rival = rows[PROBLEM].join(best, on=PROBLEM)
    bounds = signed_bounds(rows)
    # An older row's bound was often just its value, with that value's error.
    refuted = bounds - bounds.abs() * rows["value_error"] > rival["at_most"]
    maximin = sense(rows) < 0
    # Code that has been edited since may be the very correction.
    faults = [
        f"{rows['variant'][at]} ({rows['key'][at]}) has the bound {float(abs(bounds[at]))!r}, "
        f"but {rival['key'][at]} has the value {float(rival['value'][at])!r}"
        for at in rows.index[refuted & ~rows["superseded"]]
    ]
    withdrawn = rows.assign(
        refuted_by=rival["key"].where(refuted),
        claimed_bound=rows["claimed_bound"].mask(refuted, bounds.abs()),
        claimed_by=rows["claimed_by"].mask(refuted, rows["bound_basis"].mask(_is_ours(rows), rows["variant"])),
        bound_basis=rows["bound_basis"].mask(refuted, trust.CHECKED),
        lower_bound=rows["lower_bound"].mask(refuted & ~maximin, 0.0),
        upper_bound=rows["upper_bound"].mask(refuted & maximin),
        status=rows["status"].mask(refuted & (rows["status"] == "optimal"), "feasible"),
    )
    return withdrawn, faults


def _is_ours(rows: pd.DataFrame) -> pd.Series:
    return rows["bound_basis"] == trust.CHECKED
