"""Projection onto {0 <= z <= cap, Σz = total, least_g <= Σ_g z <= most_g} in a diagonal metric.

With a total of 1 and one group, that region is the simplex. So one routine serves both the primal x and the dual y.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ids
from fkss.kernels.compiling import inlined
from fkss.kernels.graph import entries

_SUM_TOLERANCE = 1e-13
_MAX_PASSES = 300


class Domain(NamedTuple):
    """The region {0 <= z <= cap, Σz = total, least <= each group's sum <= most}, with a metric for projecting.

    Group g is the slice `start[g]:start[g + 1]`. A point's projection is clip(point - shift * scaling, 0, cap), for a
    Lagrange multiplier `shift` that `project` finds.
    """

    start: Ids
    least: Floats
    most: Floats
    total: float
    cap: Floats
    scaling: Floats
    shifts: Floats
    """The last shift of each group, followed by the last common shift. They warm-start the next projection."""


@inlined
def _sum_and_slope(domain: Domain, point: Floats, group: int, shift: float) -> tuple[float, float]:
    """Return one group's sum of clip(point - shift * scaling, 0, cap), and how fast it falls as `shift` rises."""
    total = slope = 0.0
    for i in entries(domain.start, group):
        moved = point[i] - shift * domain.scaling[i]
        total += min(max(moved, 0.0), domain.cap[i])
        scaling = domain.scaling[i]
        is_inside = (moved > 0.0) & (moved < domain.cap[i])  # `and` would branch, and stop the loop from vectorising
        slope += scaling if is_inside else 0.0
    return total, slope


@inlined
def _find_shift(domain: Domain, point: Floats, first: int, last: int, total: float, shift: float) -> float:
    """Return the shift (Lagrange multiplier) at which the projections of groups `first` to `last - 1` sum to `total`.

    The search is Newton's method from `shift`, safeguarded by bisection. If there are several groups, each one's sum is
    clipped to its quota.
    """
    too_low, too_high = -np.inf, np.inf
    stride = 0.0
    for _ in range(_MAX_PASSES):
        excess = -total
        slope = 0.0
        for group in range(first, last):
            group_sum, group_slope = _sum_and_slope(domain, point, group, shift)
            held = min(max(group_sum, domain.least[group]), domain.most[group]) if last > first + 1 else group_sum
            excess += held
            slope += group_slope if held == group_sum else 0.0
        if abs(excess) <= _SUM_TOLERANCE * max(total, 1.0):
            break
        if excess > 0:
            too_low = shift
        else:
            too_high = shift
        guess = shift + excess / slope if slope > 0 else shift
        if not too_low < guess < too_high:
            if too_low > -np.inf and too_high < np.inf:
                guess = (too_low + too_high) / 2
                if not too_low < guess < too_high:
                    break
            else:
                stride = max(4 * stride, 1e-3 * abs(shift), 1e-9 / domain.scaling[domain.start[first]])
                guess = shift + (stride if excess > 0 else -stride)
        shift = guess
    return shift


@inlined
def project(domain: Domain, point: Floats) -> None:
    """Replace `point`, in place, by its projection onto `domain`."""
    n_groups = len(domain.least)
    common = _find_shift(domain, point, 0, n_groups, domain.total, domain.shifts[n_groups])
    domain.shifts[n_groups] = common
    for group in range(n_groups):
        shift = common
        if n_groups > 1:
            group_sum = _sum_and_slope(domain, point, group, common)[0]
            held = min(max(group_sum, domain.least[group]), domain.most[group])
            if held != group_sum:
                shift = _find_shift(domain, point, group, group + 1, held, domain.shifts[group])
                domain.shifts[group] = shift
        for i in entries(domain.start, group):
            point[i] = min(max(point[i] - shift * domain.scaling[i], 0.0), domain.cap[i])
