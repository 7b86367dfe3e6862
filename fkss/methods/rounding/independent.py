"""Independent rounding: Algorithm 1 of Li, Xu and Zhang (2025), with the paper's symbols and line numbers."""

import math

import numpy as np

from fkss.methods.declarations import honours
from fkss.methods.lp.relaxation import Relaxation
from fkss.methods.rounding.guarantee import chernoff_guarantee, heaviest_allowed
from fkss.methods.rounding.trimming import chosen_scale, variant_outcome
from fkss.model.instance import Instance
from fkss.result import Outcome


@honours("burdens")
def independent(
    instance: Instance, *, seed: int, relaxation: Relaxation, scale: float | None = None, trim: bool = False
) -> Outcome:
    """Round the relaxation by scaling its fractional selection up and drawing each set independently.

    Parameters
    ----------
    instance : Instance
        With any burdens, but without quotas or base loads.
    seed : int
        Seeds the random draws.
    relaxation : Relaxation
        The solved LP. If none is given, `solve` computes it, using its options `lp_method` and `lp_tolerance`.
    scale : float, optional
        The factor by which the LP's values are multiplied to get probabilities. By default 10 ln n / ln ln n.
    trim : bool
        If more than k sets are drawn, drop sets until k are left, each time one that contains a most loaded element.

    Returns
    -------
    Outcome
        The selection usually has far more than k sets, but may have fewer than k. The `details` have the scale
        `factor`, the number of sets taken outright (`fixed`) and the number of others (`sampled`). They also have
        `guarantee`, an upper bound on the value that holds with `guarantee_probability`.

    Raises
    ------
    InputError
        If an option is not valid.

    Notes
    -----
    Guarantee: at least k sets, within O(log n / log log n) of the optimum, both with high probability.

    Time: O(m) after the relaxation.

    Source: Li, Xu and Zhang (2025), Algorithm 1 and Theorem 1.

    Examples
    --------
    >>> import fkss
    >>> path = fkss.Instance.from_sets([[1], [1, 2], [2]], k=2)
    >>> result = fkss.solve(path, "independent", trim=True)
    >>> result.size, result.value <= result.details["guarantee"]
    (2, True)
    """
    # The factor is undefined below 3 vertices, and has its minimum near 15.
    n = max(instance.n_elements + instance.n_sets, 16)
    factor = chosen_scale(scale, printed=10 * math.log(n) / math.log(math.log(n)))
    x = relaxation.x
    W = heaviest_allowed(instance, relaxation)
    guarantee = chernoff_guarantee(instance, factor * relaxation.upper, W)

    # Lines 1 and 2: the sets with a large x are fixed.
    A = np.flatnonzero(relaxation.allowed & (x >= 1 / factor))
    B = np.flatnonzero(relaxation.allowed & (x < 1 / factor))

    if x[B].sum() <= 1:
        # Lines 3 to 5: one more set meets the demand. It is the one with the largest x, unless B is empty.
        B_prime = B[np.argsort(-x[B], kind="stable")[:1]]
        guarantee["guarantee"] += W
    else:
        # Lines 6 to 11: each other set is drawn independently.
        p = factor * x[B]
        B_prime = B[np.random.default_rng(seed).random(len(B)) < p]

    # Line 12.
    S = np.concatenate([A, B_prime])
    details = {"factor": factor, "fixed": len(A), "sampled": len(B_prime), **guarantee}
    return variant_outcome(instance, S, scale, trim, details)
