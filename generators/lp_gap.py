"""The family on which the plain "min T" LP is off by a factor of n."""

from typing import Any

import numpy as np

from fkss import Instance, checks
from fkss.io.limits import check_size
from generators.common import Extras, draws_no_extras, random_source, seedless_when, solved


@seedless_when(draws_no_extras)
def lp_gap(*, m: int = 20, k: float = 1, seed: int = 0, **extras: Any) -> Instance:
    """m disjoint singletons. The optimum is the k-th lowest weight; with equal ones, the plain LP gives k/m."""
    m = checks.whole("m", m, 1)
    check_size("lp_gap", sets=m)
    instance = Extras.checked(extras).instance(np.arange(m), np.arange(m), (m, m), k, random_source(seed))
    return solved(instance, float(np.sort(instance.weights)[instance.k - 1]))
