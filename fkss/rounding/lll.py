"""Algorithm 2 of the paper."""

import math

import numpy as np
from scipy import sparse

from fkss import checks
from fkss.arrays import Floats, Ints
from fkss.instance import Instance
from fkss.lp.relaxation import Relaxation
from fkss.result import Outcome
from fkss.rounding.common import chosen_scale, finish, heaviest_allowed
from fkss.rounding.moser_tardos import avoid_bad_events

# Sums of x carry the LP solver's rounding error.
_SUM_ERROR = 1e-9


def lll(
    instance: Instance,
    *,
    seed: int,
    relaxation: Relaxation,
    scale: float | None = None,
    trim: bool = False,
    max_resamplings: int = 20_000,
) -> Outcome:
    """Rounding by the Lovász Local Lemma: at least k sets, within O(log Δ) of the optimum (Theorem 3).

    Expected linear time after the relaxation. `scale` replaces the factor c = 4 ln(2eΔ²). With a lower one,
    resampling may never end: it stops at `max_resamplings`, and the guarantee is then void.
    """
    max_resamplings = checks.whole("max_resamplings", max_resamplings)
    delta = max(instance.max_degree, 1)
    c = chosen_scale(scale, 4 * math.log(2 * math.e * delta**2))
    T, W = relaxation.upper, heaviest_allowed(instance, relaxation)
    x, R = relaxation.x, np.flatnonzero(relaxation.allowed)
    resamplings, capped = 0, False

    p = np.minimum(1.0, (x + 1 / delta) * c)  # lines 1 to 3
    phase, S = 1, R[p[R] == 1]  # line 4
    if len(S) < instance.k:  # lines 8 to 15
        rest = R[p[R] < 1]
        performance, too_much = _performance_events(instance, rest, 2 * c * (T + W))
        feasibility, too_few = _feasibility_events(x[rest], delta)
        events, limits = sparse.vstack([performance, feasibility], format="csr"), np.append(too_much, too_few)
        X, resamplings, capped = avoid_bad_events(events, limits, p[rest], np.random.default_rng(seed), max_resamplings)
        phase, S = 2, np.concatenate([S, rest[X]])
        if len(S) < instance.k:  # lines 19 to 22
            left = rest[~X]
            phase, S = 3, np.append(S, left[x[left].argmax()])

    guarantee = c * (T + W) * (1 if phase == 1 else 3) + (W if phase == 3 else 0)
    return finish(
        instance,
        S,
        scale,
        trim,
        factor=c,
        phase=phase,
        resamplings=resamplings,
        resampling_capped=capped,
        guarantee=None if capped else guarantee,
        guarantee_probability=None if capped else 1.0,
    )


def _performance_events(instance: Instance, rest: Ints, limit: float) -> tuple[sparse.csr_array, Floats]:
    """Definition 1, P-BE: an element's load from phase 2 reaches the limit."""
    events = sparse.csr_array(instance.matrix[:, rest] * instance.weights[rest])
    # With a limit of 0 every allowed set is free, and no element can be overloaded.
    return events, np.full(instance.n_elements, limit or np.inf)


def _feasibility_events(x: Floats, delta: int) -> tuple[sparse.csr_array, Floats]:
    """Definition 1, F-BE: a group of Δ sets selects fewer than its share of x.

    The last group has an event if Σ(x + 1/Δ) >= 1, as the paper's prose says. The definition itself
    prints that condition backwards.
    """
    group = np.arange(len(x)) // delta
    shares = np.bincount(group, weights=x)
    # "Fewer than the share", negated to read "at least the limit".
    limits = 1 - np.ceil(shares - _SUM_ERROR)
    if shares[-1] + np.sum(group == group[-1]) / delta < 1:
        limits[-1] = np.inf
    return sparse.csr_array((-np.ones(len(x)), (group, np.arange(len(x))))), limits
