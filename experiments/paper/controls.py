"""Trimming with no rounding before it. What these reach is not the rounding's merit."""

import numpy as np

from fkss import Instance, Relaxation, solve
from fkss.arrays import Ints
from fkss.methods.declarations import honours
from fkss.methods.rounding.trimming import drop_surplus

# The LP solver leaves rounding errors in entries that should be 0. Counting those would handicap the control.
_NOISE = 1e-6


@honours("burdens")
def trim_all(instance: Instance) -> Ints:
    """Starts from every set."""
    return drop_surplus(instance.scaled, np.arange(instance.n_sets))


@honours("burdens")
def trim_random(instance: Instance, *, seed: int, relaxation: Relaxation) -> Ints:
    """Starts from as many sets as Algorithm 1 selects with this seed, but draws them uniformly."""
    size = solve(instance, "independent", seed, relaxation=relaxation).size
    drawn = np.random.default_rng(seed).choice(instance.n_sets, size, replace=False)
    return drop_surplus(instance.scaled, drawn)


@honours("burdens")
def trim_support(instance: Instance, *, relaxation: Relaxation) -> Ints:
    """Starts from every set that the relaxation uses at all."""
    return drop_surplus(instance.scaled, np.flatnonzero(relaxation.x > _NOISE))
