"""The family on which the relaxation is furthest from the optimum."""

import itertools
import math
from typing import Any

import numpy as np

from fkss import InputError, Instance, checks
from generators.common import Extras, demand, draws_no_extras, random_source, seedless_when, solved

_MOST_ELEMENTS = math.comb(36, 6)


@seedless_when(draws_no_extras)
def integrality_gap(
    *, k: float = 3, m: int | None = None, degree: int | None = None, seed: int = 0, **extras: Any
) -> Instance:
    """One element for every choice of `degree` of the m sets. By default m = k² and degree = k.

    Then T* = 1 and the optimum is k. In general some element is in any `degree` selected sets, so the k
    lightest sets are best, and their heaviest `degree` give the value.
    """
    if m is None and isinstance(k, float) and k < 1:
        raise InputError(f"k can be a share only where m is given, got k = {k}")
    m = checks.whole("k", k, 1) ** 2 if m is None else checks.whole("m", m, 1)
    count = demand(k, m)
    degree = count if degree is None else checks.whole("degree", degree, 1, m)
    if min(degree, m - degree) > 20 or math.comb(m, degree) * max(degree, 6) > 6 * _MOST_ELEMENTS:
        raise InputError(
            f"integrality_gap is limited to the size of k = 6, which has {_MOST_ELEMENTS:,} elements; "
            f"got C({m}, {degree}) elements in {degree} sets each"
        )
    n = math.comb(m, degree)
    columns = np.fromiter(itertools.chain.from_iterable(itertools.combinations(range(m), degree)), np.int64)
    rows = np.repeat(np.arange(n), degree)
    instance = Extras.checked(extras).instance(rows, columns, (n, m), count, random_source(seed))
    return solved(instance, float(np.sort(instance.weights)[:count][-degree:].sum()))
