"""Derandomised pipage rounding, whose guarantee always holds."""

import numpy as np

from fkss import stopping
from fkss.arrays import Floats, Ints
from fkss.methods.declarations import honours
from fkss.methods.lp.relaxation import Relaxation
from fkss.methods.rounding.estimator import best_estimator, pair_off
from fkss.methods.rounding.guarantee import guarantee_details
from fkss.methods.rounding.pipage import round_in_pairs
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.result import Outcome

_INCIDENCES_PER_SLICE = 30_000


@honours("quotas", "base_loads", "burdens")
def derandomised(instance: Instance, *, relaxation: Relaxation) -> Outcome:
    """Round the LP relaxation by pipage rounding, with a deterministic rule in place of its random choices.

    Each step shifts LP value between two fractional sets until one of them is 0 or 1. It takes the direction that does
    not raise a pessimistic estimator of the largest load.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    relaxation : Relaxation
        The solved LP. If none is given, `solve` computes it, using its options `lp_method` and `lp_tolerance`.

    Returns
    -------
    Outcome
        Its `details` have `guarantee`, an upper bound on the value. It always holds, so `guarantee_probability` is 1.

    Notes
    -----
    Guarantee: exactly k sets, within O(log n / log log n) of the optimum, with certainty.

    Time: O(N + m log m) for N incidences, after the relaxation.

    Source: the ratio is Doerr's (2013), and concave estimators for pipage are Harvey and Olver's (2014).

    Examples
    --------
    >>> import fkss
    >>> triangle = fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2)
    >>> result = fkss.solve(triangle, "derandomised")
    >>> result.size, result.value <= result.details["guarantee"]
    (2, True)
    """
    selected, bound = round_by_estimator(instance.scaled, relaxation.x)
    return Outcome(selected, details=guarantee_details(instance.scaled.unit.to_user(bound)))


def round_by_estimator(scaled: ScaledInstance, x: Floats) -> tuple[Ints, float]:
    """Round the fractional selection x by derandomised pipage rounding.

    Return the selected sets, and a guaranteed upper bound on their value, on the same scale as the burdens of `scaled`.
    """
    estimator, bound = best_estimator(scaled, x)

    def smallest_first(x: Floats, sets: Ints) -> None:
        # The set that stays fractional is then never larger than the next, so no large set is scanned again and again.
        sets = sets[np.argsort(scaled.set_sizes[sets], kind="stable")]
        n_slices = 1 + int(scaled.set_sizes[sets].sum()) // _INCIDENCES_PER_SLICE
        carried = int(sets[0])
        for others in np.array_split(sets[1:], n_slices) if n_slices > 1 else [sets[1:]]:
            stopping.checkpoint()
            carried = pair_off(estimator, x, carried, others)

    return round_in_pairs(x, scaled.partition, smallest_first), bound
