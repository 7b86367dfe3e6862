"""Control algorithms for the experiments on LP rounding.

The paper's rounding algorithms select more than k sets, and can be followed by a greedy step that drops the surplus
("trimming"). The controls apply that step to selections made without rounding, to show how much of the quality is due
to the trimming alone.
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
    """Draw sets uniformly at random, and then drop sets greedily until k remain.

    This is a control for independent LP rounding (the paper's Algorithm 1), so it draws as many sets as that algorithm
    selects with the same seed.
    """
    size = solve(instance, "independent", seed, relaxation=relaxation).size
    drawn = np.random.default_rng(seed).choice(instance.n_sets, size, replace=False)
    return drop_surplus(instance.scaled, drawn)


@honours("burdens")
def trim_support(instance: Instance, *, relaxation: Relaxation) -> Ints:
    """Select every set with a positive value in the LP solution, and then drop sets greedily until k remain."""
    return drop_surplus(instance.scaled, np.flatnonzero(relaxation.x > _NOISE))
