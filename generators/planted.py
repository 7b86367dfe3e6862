"""Instances with a hidden selection that is optimal by construction."""

import numpy as np

from fkss import InputError, Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, demand, distinct_draws, random_source, solved


def planted(
    *, n: int = 100, m: int = 200, layers: int = 3, k: float = 0.25, seed: int = 0, **extras: object
) -> Instance:
    """Generate an instance with a hidden optimal selection: k sets that together give every element the same load.

    Every other set adds at least as much total load as any hidden set. So no selection has a lower mean load than the
    hidden one, and therefore none has a lower largest load.

    Parameters
    ----------
    n : int
        The number of elements.
    m : int
        The number of sets.
    layers : int
        The number of hidden sets that contain each element. The hidden sets form this many layers, each of which
        partitions the elements. The sets of one layer have the same weight.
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
    >>> from generators.planted import planted
    >>> planted(n=20, m=40, layers=2).optimum
    2.0
    """
    n = checks.whole("n", n, 1)
    m = checks.whole("m", m, 1)
    rng = random_source(seed)
    options = Extras.checked(extras)
    count = demand(k, m)
    layers = checks.whole("layers", layers, 1, count)
    check_size("planted", elements=n, sets=m, incidences=n * layers)
    layer_weights = options.draw_weights(layers, rng)
    # A heavier layer is cut into more and smaller sets, so that all hidden sets add about the same load.
    cuts = np.round(np.cumsum(layer_weights) / layer_weights.sum() * (count - layers)).astype(int)
    parts = np.diff(cuts, prepend=0) + 1
    if parts.max() > n:
        raise InputError(f"planted cannot cut n = {n} elements into {parts.max()} sets; lower k, or raise n or layers")
    hidden_rows = np.concatenate([rng.permutation(n) for _ in parts])
    hidden_columns = np.concatenate(
        [first + np.arange(n) % part for first, part in zip(np.cumsum(parts) - parts, parts, strict=True)]
    )
    hidden_weights = np.repeat(layer_weights, parts)

    max_added = (hidden_weights * np.bincount(hidden_columns)).max()
    decoy_weights = rng.choice(hidden_weights[hidden_weights * n >= max_added], m - count)
    sizes = np.ceil(max_added / decoy_weights).astype(int)
    check_size("planted", incidences=n * layers + int(sizes.sum()))
    decoy_rows, decoys = distinct_draws(n, sizes, rng)
    rows = np.append(hidden_rows, decoy_rows)
    order = rng.permutation(m)
    columns = order[np.append(hidden_columns, count + decoys)]
    weights = np.empty(m)
    weights[order] = np.append(hidden_weights, decoy_weights)
    return solved(options.instance(rows, columns, (n, m), count, rng, weights), float(layer_weights.sum()))
