"""Instances with a large integrality gap: the LP relaxation's value is far below the optimum."""

import itertools
import math

import numpy as np

from fkss import InputError, Instance
from fkss.model import checks
from generators.toolkit import Extras, demand, draws_no_extras, random_source, seedless_when, solved

_MAX_ELEMENTS = math.comb(36, 6)


@seedless_when(draws_no_extras)
def integrality_gap(
    *, k: float = 3, m: int | None = None, degree: int | None = None, seed: int = 0, **extras: object
) -> Instance:
    """Generate an instance with a large integrality gap, in which any `degree` of the m sets share one element.

    There is one element for each combination of `degree` sets, and it lies in exactly those sets. So the k lightest
    sets are optimal, and their value is the total weight of the `degree` heaviest among them. With the defaults, the LP
    relaxation has the value 1 and the optimum is k.

    Parameters
    ----------
    k : int or float
        The number of sets to select. It may be a float, for a share of all sets, only if m is given.
    m : int, optional
        The number of sets. By default k².
    degree : int, optional
        The number of sets that hold each element. By default k.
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
        If a parameter is out of range, or the instance would be larger than the default one for k = 6.

    Examples
    --------
    >>> from generators.integrality_gap import integrality_gap
    >>> integrality_gap(k=3)
    Instance(84 elements, 9 sets, 252 incidences, k=3)
    """
    if m is None and isinstance(k, float) and k < 1:
        raise InputError(f"k can be a share of the sets only if m is given, got k = {k}")
    m = checks.whole("k", k, 1) ** 2 if m is None else checks.whole("m", m, 1)
    count = demand(k, m)
    degree = count if degree is None else checks.whole("degree", degree, 1, m)
    if min(degree, m - degree) > 20 or math.comb(m, degree) * max(degree, 6) > 6 * _MAX_ELEMENTS:
        raise InputError(
            f"integrality_gap is limited to the size of k = 6, which has {_MAX_ELEMENTS:,} elements; "
            f"got C({m}, {degree}) elements in {degree} sets each"
        )
    n = math.comb(m, degree)
    columns = np.fromiter(itertools.chain.from_iterable(itertools.combinations(range(m), degree)), np.int64)
    rows = np.repeat(np.arange(n), degree)
    instance = Extras.checked(extras).instance(rows, columns, (n, m), count, random_source(seed))
    return solved(instance, float(np.sort(instance.weights)[:count][-degree:].sum()))
