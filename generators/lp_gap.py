"""Instances on which the textbook LP relaxation is below the optimum by a factor of up to the number of sets."""

import numpy as np

from fkss import Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, draws_no_extras, random_source, seedless_when, solved


@seedless_when(draws_no_extras)
def lp_gap(*, m: int = 20, k: float = 1, seed: int = 0, **extras: object) -> Instance:
    """Generate an instance of m disjoint sets with one element each, on which the textbook LP relaxation is weak.

    The optimum is the k-th lowest weight. With equal weights that is 1, while the textbook LP gives only k/m.

    Parameters
    ----------
    m : int
        The number of sets, and of elements.
    k : int or float
        The number of sets to select: a count, or as a float a share of all sets.
    seed : int
        The same seed gives the same instance.
    **extras
        `weights`, `spread`, `groups` and `base_load`, as `generators.toolkit.Extras` describes them.

    Returns
    -------
    Instance
        The instance has its known optimum as the attribute `optimum`, unless it has quotas or base loads.

    Raises
    ------
    InputError
        If a parameter is out of range, or the instance would be too large.

    Examples
    --------
    >>> from generators.lp_gap import lp_gap
    >>> import fkss
    >>> instance = lp_gap(m=4)
    >>> instance.optimum, fkss.relax(instance, plain=True).upper
    (1.0, 0.25)
    """
    m = checks.whole("m", m, 1)
    check_size("lp_gap", sets=m)
    instance = Extras.checked(extras).instance(np.arange(m), np.arange(m), (m, m), k, random_source(seed))
    return solved(instance, float(np.sort(instance.weights)[instance.k - 1]))
