"""Bucket rounding. The steps are numbered as in the argument in docs/algorithms.md."""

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
    """A group of sets from which one is drawn. `mass` is the sum of their sampling weights p."""

    sets: list[int]
    mass: float


@honours("quotas", "base_loads", "burdens")
def buckets(instance: Instance, *, seed: int, relaxation: Relaxation, tighten: bool = True) -> Outcome:
    """Round the relaxation by drawing one set from each of k buckets, and resampling around overloaded elements.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        Seeds the random draws.
    relaxation : Relaxation
        Filled in by `solve`, from its options `lp_method` and `lp_tolerance`, unless a finished one is given.
    tighten : bool
        Once the guarantee is met, lower the limit on the loads for as long as resampling soon meets it.

    Returns
    -------
    Outcome
        The details have the `resamplings`, and a `guarantee` on the value, whose `guarantee_probability` is 1.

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
    """Form exactly k disjoint buckets of allowed sets, such that any one set from each meets the quotas.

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
    """Merge consecutive parts into buckets, closing each as soon as its mass reaches 1/2.

    Return the closed buckets, and the lighter bucket that is left over.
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
    """Lower the limit on the loads until resampling fails to meet it, and return the best selection found.

    `sets` maps the resampler's columns to the instance's sets.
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
