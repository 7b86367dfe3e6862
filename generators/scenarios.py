"""Instances of the min-max selection problem of robust optimisation: each item has a cost in each scenario."""

import numpy as np

from fkss import Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, random_source

_COSTS = ("uniform", "extreme", "mirror")


def scenarios(
    *, n: int = 10, m: int = 30, costs: str = "uniform", k: float = 0.5, seed: int = 0, **extras: object
) -> Instance:
    """Generate an instance in which each item (a set) has a random cost in each scenario (an element).

    A selection's value is its total cost in its worst scenario.

    Parameters
    ----------
    n : int
        The number of scenarios, which are the elements.
    m : int
        The number of items, which are the sets.
    costs : {"uniform", "extreme", "mirror"}
        "uniform" draws whole numbers from 1 to 100, and "extreme" from 1 to 10 or from 91 to 100. With "mirror", the
        items form pairs: one has uniform costs, and in each scenario the other costs 100 minus that. The first half of
        the items is paired with the second half.
    k : int or float
        The number of sets to select: a count, or as a float a share of all sets.
    seed : int
        The same seed gives the same instance.
    **extras
        `weights`, `spread`, `groups` and `base_load`, as `generators.toolkit.Extras` describes them.
        A weight multiplies its set's burdens.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If a parameter is out of range, or the instance would be too large.

    Examples
    --------
    >>> from generators.scenarios import scenarios
    >>> mirrored = scenarios(n=3, m=4, costs="mirror").burdens.toarray()
    >>> (mirrored[:, 0] + mirrored[:, 2]).tolist()
    [100.0, 100.0, 100.0]
    """
    n = checks.whole("n", n, 1)
    m = checks.whole("m", m, 1)
    kind = checks.choice("kind of costs", costs, _COSTS)
    rng = random_source(seed)
    check_size("scenarios", elements=n, sets=m, incidences=n * m)
    if kind == "extreme":
        table = rng.integers(1, 11, (n, m)) + 90 * rng.integers(2, size=(n, m))
    else:
        table = rng.integers(1, 101, (n, m))
    if kind == "mirror":
        half = m // 2  # of an odd number of items, the middle one has no partner
        table[:, m - half :] = 100 - table[:, :half]
    rows, columns = np.nonzero(table)
    return Extras.checked(extras).instance(rows, columns, (n, m), k, rng, burdens=table[rows, columns])
