"""Tests of whether one algorithm is better than another."""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from experiments.reporting.statistics import per_instance

# With ties, scipy's default for samples up to this size is a permutation test that takes seconds.
_MOST_FOR_EXACT_TEST = 13


class _Comparison(NamedTuple):
    a: str
    b: str
    instances: int
    a_better: int
    ties: int
    b_better: int
    left_out: int
    """The instances that both tried, where one did not meet the demand."""
    p: float


def paired_comparisons(runs: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's signed-rank test for each pair of algorithms, on the instances where both met the demand.

    The differences are (a - b) / max(a, b), which need no optimum. The p-values are adjusted by the method of
    Benjamini and Yekutieli, which holds for tests that depend on each other, as these do.
    """
    rows = []
    for objective, group in runs.groupby("objective"):
        instances = per_instance(group, ["variant"])
        values = instances.pivot(index="instance", columns="variant", values="value")
        tried = instances.pivot(index="instance", columns="variant", values="met_demand")
        for a, b in itertools.combinations(values.columns, 2):
            if n_shared := len(tried[[a, b]].dropna()):
                rows.append(_compare(values[[a, b]].dropna(), n_shared, maximin=objective == "maximin"))
    table = pd.DataFrame(rows, columns=_Comparison._fields)
    tested = table["p"].dropna()
    adjusted = stats.false_discovery_control(tested, method="by") if len(tested) else []
    return table.assign(p_adjusted=pd.Series(adjusted, tested.index, dtype=float))


def _compare(values: pd.DataFrame, n_shared: int, maximin: bool) -> _Comparison:
    """`values` has a column for each of the two algorithms, and a row for each instance."""
    a, b = values.to_numpy().T
    a_worse_by = np.round(np.divide(a - b, np.maximum(a, b), out=np.zeros_like(a), where=a != b), 12)
    if maximin:
        a_worse_by = -a_worse_by
    return _Comparison(
        a=values.columns[0],
        b=values.columns[1],
        instances=len(values),
        a_better=int(np.sum(a_worse_by < 0)),
        ties=int(np.sum(a_worse_by == 0)),
        b_better=int(np.sum(a_worse_by > 0)),
        left_out=n_shared - len(values),
        p=_signed_rank_p(a_worse_by[a_worse_by != 0]) if len(values) else np.nan,
    )


def _signed_rank_p(differences: np.ndarray) -> float:
    if len(differences) == 0:
        return 1.0
    method = "exact" if len(differences) <= _MOST_FOR_EXACT_TEST else "auto"
    return float(stats.wilcoxon(differences, method=method).pvalue)
