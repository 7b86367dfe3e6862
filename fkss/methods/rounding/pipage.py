"""Pipage rounding: the algorithm of Theorem 2 in Li, Xu and Zhang (2025)."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.errors import NotApplicable
from fkss.methods.declarations import honours
from fkss.methods.lp.relaxation import Relaxation
from fkss.methods.rounding.guarantee import chernoff_guarantee, heaviest_allowed
from fkss.methods.rounding.trimming import chosen_scale, variant_outcome
from fkss.model.instance import Instance
from fkss.model.partition import Partition
from fkss.result import Outcome


@honours("quotas", "base_loads", "burdens")
def pipage(
    instance: Instance, *, seed: int, relaxation: Relaxation, scale: float | None = None, trim: bool = False
) -> Outcome:
    """Round the LP relaxation by randomised pipage rounding, which keeps the expected value of each set's variable.

    Each step shifts LP value between two fractional sets, in a random direction, until one of them is 0 or 1.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        Seeds the random draws.
    relaxation : Relaxation
        The solved LP. If none is given, `solve` computes it, using its options `lp_method` and `lp_tolerance`.
    scale : float, optional
        Round min(1, scale·x) instead of the LP's solution x. The number of sets then generally differs from k.
    trim : bool
        If more than k sets are drawn, drop sets until k are left, each time one that contains a most loaded element.

    Returns
    -------
    Outcome
        Its `details` have `guarantee`, an upper bound on the value that holds with `guarantee_probability`.

    Raises
    ------
    NotApplicable
        If a scale is given for an instance with quotas or base loads.

    Notes
    -----
    Guarantee: exactly k sets, within O(log n / log log n) of the optimum with high probability.

    Time: O(m) after the relaxation.

    Source: Li, Xu and Zhang (2025), Theorem 2. The extensions to weights and quotas are ours.

    Examples
    --------
    >>> import fkss
    >>> fkss.solve(fkss.Instance.from_sets([[1], [1, 2], [2]], k=2), "pipage").labels
    [0, 2]
    """
    factor = chosen_scale(scale, printed=1.0)
    x = relaxation.x
    partition = instance.scaled.partition
    if factor != 1:
        refused = [condition for condition in instance.conditions if condition != "burdens"]
        if refused := refused + ["included or excluded sets"] * instance.has_decided_sets:
            raise NotApplicable(f"pipage cannot honour {' or '.join(refused)} with scale={scale}")
        x = np.minimum(1.0, factor * x)
        partition = replace(partition, k=math.floor(x.sum() + 1e-6))
    selected = round_dependently(x, partition, np.random.default_rng(seed))
    guarantee = chernoff_guarantee(instance, factor * relaxation.upper, heaviest_allowed(instance, relaxation))
    return variant_outcome(instance, selected, scale, trim, guarantee)


def round_dependently(x: Floats, partition: Partition, rng: np.random.Generator) -> Ints:
    """Return a random selection within the quotas that contains each set v with probability x[v].

    The sets are negatively correlated.
    """

    def at_random(x: Floats, entries: Ints) -> None:
        values = x[entries].tolist()
        carried = 0
        for other, draw in enumerate(rng.random(len(values) - 1).tolist(), start=1):
            # The carried entry can go up or down this far, before one of the two is whole.
            up = min(1 - values[carried], values[other])
            down = min(values[carried], 1 - values[other])
            # It goes up with probability down / (up + down), which keeps both expectations.
            gainer, loser = (carried, other) if draw * (up + down) < down else (other, carried)
            total = values[carried] + values[other]
            if total >= 1:
                values[gainer] = 1.0
                values[loser] = total - 1
                carried = loser
            else:
                values[gainer] = total
                values[loser] = 0.0
                carried = gainer
        x[entries] = values

    return round_in_pairs(x, partition, at_random)


def round_in_pairs(x: Floats, partition: Partition, pair_off: Callable[[Floats, Ints], None]) -> Ints:
    """Round the fractional selection x by pipage rounding, and return k sets within the quotas.

    x must sum to k and meet the quotas. The callback `pair_off(x, entries)` does the rounding steps: it must change x
    in place so that at most one of those entries is still fractional, and their sum stays the same.
    """
    fractional = _fractional(x)
    groups = partition.group_of[fractional]
    by_group = np.argsort(groups, kind="stable")
    rounded = x.copy()
    # Within each group first, so that its count is the floor or the ceiling of its total.
    for members in np.split(fractional[by_group], np.flatnonzero(np.diff(groups[by_group])) + 1):
        if len(members) > 1:
            pair_off(rounded, members)

    # A group's total may miss its quota by the LP's rounding error, which no move must blow up to a whole set.
    leftover = _fractional(rounded)
    counts = partition.counts(rounded == 1)
    rounded[leftover[(counts >= partition.most)[partition.group_of[leftover]]]] = 0.0
    rounded[leftover[(counts < partition.least)[partition.group_of[leftover]]]] = 1.0

    leftover = _fractional(rounded)
    if len(leftover) > 1:
        pair_off(rounded, leftover)
    # At most one entry is still fractional, and only by the rounding error in Σx.
    return partition.cheapest(-rounded)


def _fractional(x: Floats) -> Ints:
    return np.flatnonzero((x > 0) & (x < 1))
