"""Control algorithms that trim a selection to k sets without rounding the LP first.

They show how much of a trimmed rounding's quality is due to the trimming alone.
"""

import numpy as np

from fkss import Instance, Relaxation, solve
from fkss.arrays import Ints
from fkss.methods.declarations import honours
from fkss.methods.rounding.trimming import drop_surplus

# The LP solver leaves rounding errors in entries that should be 0. Counting those would handicap the control.
_NOISE = 1e-6


@honours("burdens")
def trim_all(instance: Instance) -> Ints:
    """Select every set, and then drop sets greedily until k remain."""
    return drop_surplus(instance.scaled, np.arange(instance.n_sets))


@honours("burdens")
def trim_random(instance: Instance, *, seed: int, relaxation: Relaxation) -> Ints:
    """Draw as many random sets as Algorithm 1 selects with this seed, and then drop sets greedily until k remain."""
    size = solve(instance, "independent", seed, relaxation=relaxation).size
    drawn = np.random.default_rng(seed).choice(instance.n_sets, size, replace=False)
    return drop_surplus(instance.scaled, drawn)


@honours("burdens")
def trim_support(instance: Instance, *, relaxation: Relaxation) -> Ints:
    """Select every set with a positive value in the LP solution, and then drop sets greedily until k remain."""
    return drop_surplus(instance.scaled, np.flatnonzero(relaxation.x > _NOISE))
