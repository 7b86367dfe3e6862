"""Random selection, which ignores the burdens and serves as a point of comparison for the other algorithms."""

import numpy as np

from fkss.arrays import Ints
from fkss.methods.declarations import honours
from fkss.model.instance import Instance


@honours("quotas", "base_loads", "burdens")
def random_choice(instance: Instance, *, seed: int) -> Ints:
    """Select k sets in a uniformly random order, skipping those that the quotas forbid.

    `solve` knows this algorithm as "random".

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        Seeds the random order.

    Returns
    -------
    numpy.ndarray
        The k column indices.

    Notes
    -----
    Guarantee: none.

    Time: O(m), or O(m log m) with quotas.

    Source: the usual baseline.

    Examples
    --------
    >>> import fkss
    >>> fkss.solve(fkss.Instance.from_sets([[1], [1, 2], [2]], k=2), "random", seed=1).size
    2
    """
    return instance.scaled.partition.cheapest(np.random.default_rng(seed).random(instance.n_sets))
