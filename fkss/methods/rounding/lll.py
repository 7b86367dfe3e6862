"""Rounding by the Lovász Local Lemma: Algorithm 2 of Li, Xu and Zhang (2025), with its symbols and line numbers."""

import math

import numpy as np
from scipy import sparse

from fkss.arrays import Floats, Ints
from fkss.methods.declarations import honours
from fkss.methods.lp.relaxation import Relaxation
from fkss.methods.rounding.guarantee import guarantee_details, heaviest_allowed
from fkss.methods.rounding.moser_tardos import Resampler, Variables
from fkss.methods.rounding.trimming import chosen_scale, variant_outcome
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.result import Outcome

# Sums of x carry the LP solver's rounding error.
_SUM_ERROR = 1e-9


@honours("burdens")
def lll(
    instance: Instance,
    *,
    seed: int,
    relaxation: Relaxation,
    scale: float | None = None,
    trim: bool = False,
    max_resamplings: int = 20_000,
) -> Outcome:
    """Round the LP relaxation by the Lovász Local Lemma: draw sets at random, and redraw those in any bad event.

    A bad event is an element with too high a load, or a block of consecutive sets from which too few were drawn.

    Parameters
    ----------
    instance : Instance
        With any burdens, but without quotas or base loads.
    seed : int
        Seeds the random draws.
    relaxation : Relaxation
        The solved LP. If none is given, `solve` computes it, using its options `lp_method` and `lp_tolerance`.
    scale : float, optional
        The factor c that scales up the sets' probabilities. By default 4 ln(2eΔ²), where Δ is the maximum degree.
        With a lower factor, resampling may never end.
    trim : bool
        If more than k sets are drawn, drop sets until k are left, each time one that contains a most loaded element.
    max_resamplings : int
        Resampling stops after this many rounds, and the guarantee is then None.

    Returns
    -------
    Outcome
        Its `details` have the `factor` c, the `phase` (1 to 3) in which the algorithm ended, the number of
        `resamplings`, whether that number hit its limit (`resampling_capped`), and `guarantee`, an upper bound on the
        value.

    Raises
    ------
    InputError
        If an option is not valid.

    Notes
    -----
    Guarantee: at least k sets, within O(log Δ) of the optimum.

    Time: expected linear in the incidences, after the relaxation.

    Source: Li, Xu and Zhang (2025), Algorithm 2 and Theorem 3.

    Examples
    --------
    For Δ up to 35, the paper's constant selects every set.

    >>> import fkss
    >>> result = fkss.solve(fkss.Instance.from_sets([[1], [1, 2], [2]], k=2), "lll")
    >>> result.size, result.details["phase"]
    (3, 1)
    """
    max_resamplings = checks.whole("max_resamplings", max_resamplings)
    delta = max(instance.max_degree, 1)
    c = chosen_scale(scale, printed=4 * math.log(2 * math.e * delta**2))
    T = relaxation.upper
    W = heaviest_allowed(instance, relaxation)
    x = relaxation.x
    R = np.flatnonzero(relaxation.allowed)

    def finish(S: Ints, phase: int, max_load: float, resamplings: int = 0, capped: bool = False) -> Outcome:
        details = {"factor": c, "phase": phase, "resamplings": resamplings, "resampling_capped": capped}
        guarantee = guarantee_details(max_load)
        if capped:  # a bad event may remain, so nothing is guaranteed
            return variant_outcome(instance, S, scale, trim, details | dict.fromkeys(guarantee, None))
        return variant_outcome(instance, S, scale, trim, details | guarantee)

    # Lines 1 to 3: the probabilities.
    p = np.minimum(1.0, (x + 1 / delta) * c)

    # Phase 1, fixed choice (lines 4 to 7).
    S1 = R[p[R] == 1]
    if len(S1) >= instance.k:
        return finish(S1, 1, c * (T + W))

    # Phase 2, local search (lines 8 to 18).
    rest = R[p[R] < 1]
    # The bad events P-BE (Definition 1): an element's load from the sets `rest` reaches its limit.
    # With a limit of 0 every allowed set is free, and no element can be overloaded.
    load_limits = np.full(instance.n_elements, 2 * c * (T + W) or np.inf)
    count_rows, count_limits = _feasibility_events(x[rest], delta)
    bad_events = sparse.vstack([instance.burdens[:, rest], count_rows], format="csr")
    resampler = Resampler(bad_events, Variables.coin_flips(p[rest]), np.random.default_rng(seed))
    capped = not resampler.avoid(np.append(load_limits, count_limits), max_resamplings)
    resamplings = resampler.resamplings
    S2 = rest[resampler.drawn]
    if len(S1) + len(S2) >= instance.k:
        return finish(np.concatenate([S1, S2]), 2, c * (T + W) * 3, resamplings, capped)

    # Phase 3, one vertex (lines 19 to 22). It is the one with the largest x.
    others = np.setdiff1d(rest, S2)
    v_star = others[x[others].argmax()]
    return finish(np.concatenate([S1, S2, [v_star]]), 3, c * (T + W) * 3 + W, resamplings, capped)


def _feasibility_events(x: Floats, delta: int) -> tuple[sparse.csr_array, Floats]:
    """Build the bad events that make the rounding draw enough sets. Return their coefficient matrix and their limits.

    The sets are cut into consecutive blocks of Δ = `delta`. A block's event occurs if the number of sets drawn from it
    is below its sum of x. Li, Xu and Zhang call these events F-BE (Definition 1). The last block has an event only if
    its Σ(x + 1/Δ) >= 1. That follows their prose, since the definition itself prints the condition backwards.
    """
    group = np.arange(len(x)) // delta
    shares = np.bincount(group, weights=x)
    # "Fewer than the share", negated to read "at least the limit".
    limits = 1 - np.ceil(shares - _SUM_ERROR)
    if shares[-1] + np.sum(group == group[-1]) / delta < 1:
        limits[-1] = np.inf
    return sparse.csr_array((-np.ones(len(x)), (group, np.arange(len(x))))), limits
