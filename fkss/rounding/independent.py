"""Algorithm 1 of the paper."""

import math

import numpy as np

from fkss.instance import Instance
from fkss.lp.relaxation import Relaxation
from fkss.result import Outcome
from fkss.rounding.common import chernoff_guarantee, chosen_scale, finish, heaviest_allowed


def independent(
    instance: Instance, *, seed: int, relaxation: Relaxation, scale: float | None = None, trim: bool = False
) -> Outcome:
    """Independent rounding: O(log n / log log n) times the optimum with high probability (Theorem 1).

    O(m) time after the relaxation. It may select fewer than k sets, and usually selects far more. `scale`
    replaces the factor 10 ln n / ln ln n.
    """
    # The factor is undefined below 3 vertices, and has its minimum near 15.
    n = max(instance.n_elements + instance.n_sets, 16)
    factor = chosen_scale(scale, 10 * math.log(n) / math.log(math.log(n)))
    x, heaviest = relaxation.x, heaviest_allowed(instance, relaxation)

    A = np.flatnonzero(relaxation.allowed & (x >= 1 / factor))  # line 1
    B = np.flatnonzero(relaxation.allowed & (x < 1 / factor))  # line 2
    guarantee = chernoff_guarantee(instance, factor * relaxation.upper, heaviest)
    if x[B].sum() <= 1:  # lines 3 to 5; B may be empty
        B_prime = B[np.argsort(-x[B], kind="stable")[:1]]
        guarantee["guarantee"] += heaviest
    else:  # lines 6 to 11
        B_prime = B[np.random.default_rng(seed).random(len(B)) < factor * x[B]]
    S = np.concatenate([A, B_prime])  # line 12
    return finish(instance, S, scale, trim, factor=factor, fixed=len(A), sampled=len(B_prime), **guarantee)
