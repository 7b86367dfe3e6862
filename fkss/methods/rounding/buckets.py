"""Bucket rounding: group the sets into k buckets by their LP values, and draw one set from each bucket.

The step numbers in the comments refer to the proof of its guarantee in docs/algorithms.md.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.methods.declarations import honours
from fkss.methods.lp.relaxation import Relaxation
from fkss.methods.rounding.guarantee import chernoff_limit, guarantee_details
from fkss.methods.rounding.moser_tardos import Resampler, Variables
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.partition import Partition
from fkss.model.scaled import ScaledInstance
from fkss.result import Outcome

# Each tighter load limit lies this share of the gap below the value. It is abandoned after about so many draws per set.
_TIGHTENING_STEP = 0.03
_REDRAWS_PER_SET = 20


class Bucket(NamedTuple):
    """A group of sets from which the rounding draws exactly one. `mass` is the sum of their sampling weights."""

    sets: list[int]
    mass: float


@honours("quotas", "base_loads", "burdens")
def buckets(instance: Instance, *, seed: int, relaxation: Relaxation, tighten: bool = True) -> Outcome:
    """Round the LP relaxation by grouping the sets into k buckets, and drawing one set from each bucket at random.

    While some element's load is above a limit, the buckets that affect that element are drawn again.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        Seeds the random draws.
    relaxation : Relaxation
        The solved LP. If none is given, `solve` computes it, using its options `lp_method` and `lp_tolerance`.
    tighten : bool
        After the guarantee is met, keep lowering the limit on the loads, until a few redraws no longer meet it.

    Returns
    -------
    Outcome
        Its `details` have `resamplings`, the number of redraws, and `guarantee`, an upper bound on the value. That
        bound always holds, so `guarantee_probability` is 1.

    Raises
    ------
    InputError
        If an option is not valid.

    Notes
    -----
    Guarantee: exactly k sets, within O(log Δ / log log Δ) of the optimum, with certainty.

    Time: expected O(N + m log m) for N incidences, after the relaxation, and about O(N) for each tighter limit.

    Source: our own argument, from standard tools for minimax integer programs (Srinivasan; Moser and Tardos).

    Examples
    --------
    >>> import fkss
    >>> triangle = fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2)
    >>> result = fkss.solve(triangle, "buckets")
    >>> result.size, result.value <= result.details["guarantee"]
    (2, True)
    """
    tighten = checks.flag("tighten", tighten)
    scaled = instance.scaled
    delta = max(instance.max_degree, 1)

    # Steps 1 and 2.
    p = relaxation.x + 1 / delta
    kept = cut_into_buckets(p, relaxation.allowed, scaled.partition)

    # Step 3.
    sets = np.array([v for bucket in kept for v in bucket.sets])
    resampler = Resampler(scaled.burdens.matrix()[:, sets], _one_from_each(kept, p), np.random.default_rng(seed))

    # Step 4. With W = 0, no allowed set adds any load.
    W = float(scaled.weights[relaxation.allowed].max())
    T = scaled.unit.from_user(relaxation.upper)
    limit = 0.0
    if W > 0:
        limit = W * chernoff_limit(mean=2 * (T / W + 1), exponent=1 + math.log(delta**3 + 1))
        resampler.avoid(np.full(scaled.n_elements, limit))

    selected = sets[resampler.drawn]
    if tighten:
        selected = _tightened(scaled, resampler, sets, scaled.unit.from_user(relaxation.lower))
    guarantee = guarantee_details(scaled.unit.to_user(float(scaled.base_loads.max(initial=0.0)) + limit))
    variant = "" if tighten else "tighten=False"
    return Outcome(selected, details={"resamplings": resampler.resamplings, **guarantee, "variant": variant})


def cut_into_buckets(p: Floats, allowed: Flags, partition: Partition) -> list[Bucket]:
    """Group allowed sets into exactly k disjoint buckets, such that taking any one set from each meets the quotas.

    `p` has each set's sampling weight, and the weights in every bucket sum to at least 1/2.
    """
    sets = np.flatnonzero(allowed)
    # Within a group the largest p come first, so a set with p >= 1/2 is a bucket by itself.
    sets = sets[np.lexsort((-p[sets], partition.group_of[sets]))]
    of_groups = np.split(sets, np.cumsum(partition.counts(sets))[:-1])
    required: list[Bucket] = []
    optional: list[Bucket] = []
    leftovers = []
    for members, least, most in zip(of_groups, partition.least.tolist(), partition.most.tolist(), strict=True):
        own, leftover = _filled(map(Bucket, members[:, None].tolist(), p[members].tolist()))
        required += own[:least]
        optional += own[least:most]
        if len(own) < most:
            leftovers.append(leftover)
    pooled, _ = _filled(leftovers)
    # Any of these buckets would keep the guarantee. Those with the highest mean p give better values.
    most_wanted_first = sorted(optional + pooled, key=lambda bucket: -bucket.mass / len(bucket.sets))
    return required + most_wanted_first[: partition.k - len(required)]


def _filled(parts: Iterable[Bucket]) -> tuple[list[Bucket], Bucket]:
    """Merge consecutive groups of sets into buckets, starting a new bucket whenever the total `mass` reaches 1/2.

    Return the full buckets, and the last bucket, whose mass is still below 1/2.
    """
    closed = []
    sets: list[int] = []
    mass = 0.0
    for part in parts:
        sets += part.sets
        mass += part.mass
        if mass >= 0.5:
            closed.append(Bucket(sets, mass))
            sets, mass = [], 0.0
    return closed, Bucket(sets, mass)


def _one_from_each(kept: list[Bucket], p: Floats) -> Variables:
    """Return a random variable for each bucket, which draws one of its sets with probability proportional to p."""
    sizes = np.array([len(bucket.sets) for bucket in kept])
    running_mass = np.cumsum(p[[v for bucket in kept for v in bucket.sets]])
    after = running_mass[np.cumsum(sizes) - 1]
    before = np.append(0.0, after[:-1])
    # A bucket's last set gets exactly 1, so that some set is always drawn.
    return Variables(sizes, (running_mass - np.repeat(before, sizes)) / np.repeat(after - before, sizes))


def _tightened(scaled: ScaledInstance, resampler: Resampler, sets: Ints, lower_bound: float) -> Ints:
    """Improve a rounded selection by redrawing sets under ever lower limits on the loads. Return the best selection.

    This stops when a limit is not met within a fixed number of redraws, or the value reaches `lower_bound`. `sets[j]`
    is the instance's index of the set that the resampler calls column j.
    """
    patience = _REDRAWS_PER_SET * (scaled.n_sets // min(scaled.max_terms, scaled.k) + 10)
    best = sets[resampler.drawn]
    value = scaled.value(best)
    while value > lower_bound:
        limit = value - _TIGHTENING_STEP * (value - lower_bound)
        if not resampler.avoid(limit - scaled.base_loads, patience):
            break
        # The resampler's sums have rounding errors, so the exact value decides.
        selected = sets[resampler.drawn]
        lower_value = scaled.value(selected)
        if lower_value >= value:
            break
        best, value = selected, lower_value
    return best
