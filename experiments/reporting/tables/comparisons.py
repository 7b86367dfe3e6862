"""Paired statistical tests of whether one algorithm is better than another."""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from experiments.reporting.measures import MEASURES, Measure
from experiments.reporting.statistics import per_instance

# With ties, scipy's default for samples up to this size is a permutation test that takes seconds.
_MAX_FOR_EXACT_TEST = 13


class Paired(NamedTuple):
    """The result of a paired comparison of two algorithms, a and b, on one family of instances.

    The difference between their results on an instance is (a - b) / max(a, b), in per cent. Its sign is reversed if
    higher results are better, so that a negative difference always means that a is better.
    """

    instances: int
    a_better: int
    ties: int
    b_better: int
    median_difference: float
    ci_low: float
    ci_high: float
    p: float


def paired_comparisons(
    runs: pd.DataFrame, reference: str | None = None, measure: Measure = MEASURES["value"]
) -> pd.DataFrame:
    """Test on each instance family whether algorithms differ in `measure`, and return a row for each pair tested.

    All pairs are tested, unless `reference` names one algorithm to compare the others with. An instance is used only if
    both algorithms have a result on it. For the objective value, this means that both selected k sets. The column
    `left_out` counts the instances that both ran on but that could not be used. The p-values are adjusted for multiple
    testing by the method of Benjamini and Yekutieli, which is valid for dependent tests such as these.
    """
    rows = []
    for (family, _), group in runs.groupby(["gen", "objective"], sort=False):
        instances = per_instance(group, ["variant"])
        values = instances.pivot(index="instance", columns="variant", values=measure.name)
        tried = instances.pivot(index="instance", columns="variant", values="met_demand").notna()
        sign = measure.sign(group).iloc[0]
        variants = list(instances["variant"].unique())
        pairs = [(a, reference) for a in variants if a != reference and reference in variants]
        for a, b in itertools.combinations(variants, 2) if reference is None else pairs:
            if n_shared := int((tried[a] & tried[b]).sum()):
                result = paired(differences(values[a], values[b], sign).dropna().to_numpy())
                rows.append([family, a, b, *result, n_shared - result.instances])
    table = pd.DataFrame(rows, columns=["gen", "a", "b", *Paired._fields, "left_out"])
    tested = table["p"].dropna()
    adjusted = stats.false_discovery_control(tested, method="by") if len(tested) else []
    table.insert(table.shape[1] - 1, "p_adjusted", pd.Series(adjusted, tested.index, dtype=float))
    return table


def differences(a: pd.Series, b: pd.Series, sign: float | pd.Series) -> pd.Series:
    """Return (a - b) / max(a, b) in per cent, times `sign`, which is 1 if lower is better and -1 otherwise.

    The result is rounded to ten decimals, so that rounding errors in a mean do not break a tie.
    """
    relative = (100 * ((a - b) / np.maximum(a, b))).mask(a == b, 0.0).round(10)
    return relative * sign + 0.0  # adding 0.0 turns -0.0 into 0.0


def paired(a_worse_by: np.ndarray) -> Paired:
    """Compare two algorithms, a and b: return the wins and ties, the median difference and a p-value.

    `a_worse_by` has one difference for each instance, which is positive where a is worse. The median's 95% confidence
    interval comes from the sign test, and needs at least six instances. The p-value comes from Wilcoxon's two-sided
    signed-rank test.
    """
    n = len(a_worse_by)
    if n == 0:
        return Paired(0, 0, 0, 0, np.nan, np.nan, np.nan, np.nan)
    ordered = np.sort(a_worse_by)
    outside = int(stats.binom.ppf(0.025, n, 0.5)) - 1
    low, high = (ordered[outside], ordered[-1 - outside]) if outside >= 0 else (np.nan, np.nan)
    signs = [int(np.sum(np.sign(ordered) == sign)) for sign in (-1, 0, 1)]
    return Paired(n, signs[0], signs[1], signs[2], np.median(ordered), low, high, _signed_rank_p(ordered[ordered != 0]))


def _signed_rank_p(differences: np.ndarray) -> float:
    if len(differences) == 0:
        return 1.0
    method = "exact" if len(differences) <= _MAX_FOR_EXACT_TEST else "auto"
    return float(stats.wilcoxon(differences, method=method).pvalue)
