"""Which set to branch on: one for which the LP is likely to lose much on both sides."""

import numpy as np

from fkss.kernels.compiling import inlined
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, NONE, Tableau

_WHOLE = 1e-7
# Both are shares of the surplus. A column counts as if it lost this much more, since it cannot move far.
_EXTRA_LOSS = 0.5
# A side counts as losing this much more, so that the other side still matters where it loses nothing.
_MIN_SIDE = 0.05


@inlined
def best_literal(tableau: Tableau) -> int:
    """The side that loses less, or NONE if the LP's solution is whole.

    A set is hard to move if the columns that move it are few, slow and costly. All of them count, since a child takes
    several pivots. That gave smaller trees than the penalty of one pivot, and pseudocosts added nothing to it.
    """
    n_nonbasic = tableau.sizes[N_NONBASIC]
    surplus = max(tableau.surplus[0], 1e-9)
    cheapness = tableau.scratch
    for j in range(n_nonbasic):
        cheapness[j] = 1 / (max(tableau.losses[j], 0.0) + _EXTRA_LOSS * surplus)
    best, best_score = NONE, -1.0
    for i in range(tableau.sizes[N_BASIC]):
        value = tableau.values[i]
        if not _WHOLE < value < 1 - _WHOLE:
            continue
        downwards = upwards = 1e-18
        for j in range(n_nonbasic):
            ease = tableau.rates[i, j] * cheapness[j]
            downwards += max(ease, 0.0) ** 2
            upwards += min(ease, 0.0) ** 2
        either_way = np.sqrt(downwards + upwards)
        loss_down = 2 * value / (np.sqrt(downwards) + either_way)
        loss_up = 2 * (1 - value) / (np.sqrt(upwards) + either_way)
        score = (min(loss_down / surplus, 1.0) + _MIN_SIDE) * (min(loss_up / surplus, 1.0) + _MIN_SIDE)
        if score > best_score:
            best, best_score = 2 * tableau.basic[i] + (loss_up < loss_down), score
    return best
