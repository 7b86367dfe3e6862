"""The family on which the plain "min T" LP is off by a factor of n."""

import numpy as np

from fkss import Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, draws_no_extras, random_source, seedless_when, solved


@seedless_when(draws_no_extras)
def lp_gap(*, m: int = 20, k: float = 1, seed: int = 0, **extras: object) -> Instance:
    """Disjoint singletons. The optimum is the k-th lowest weight. With equal weights, the plain LP gives k/m.

    Parameters
    ----------
    m : int
        The number of sets, and of elements.
    k : int or float
        The demand: a count, or a share of the sets.
    seed : int
        The same seed gives the same instance.
    **extras
        `weights`, `spread`, `groups` and `base_load`, as in `Extras`.

    Returns
    -------
    Instance
        With its `optimum`, unless it has quotas or base loads.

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
