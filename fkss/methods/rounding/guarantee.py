"""Explicit upper bounds on the value of a rounding, in the user's scale of burdens."""

import math
from typing import NamedTuple

from fkss.methods.lp.relaxation import Relaxation
from fkss.model.instance import Instance

_BISECTIONS = 60


class Guarantee(NamedTuple):
    """An upper bound on every load of a rounded selection, and the least probability with which it holds."""

    value: float
    probability: float

    def as_details(self) -> dict[str, float]:
        """Return the guarantee as entries for an outcome's `details`, under the keys that every rounding uses."""
        return {"guarantee": self.value, "guarantee_probability": self.probability}


def heaviest_allowed(instance: Instance, relaxation: Relaxation) -> float:
    """Return W, the largest burden of any set that the relaxation may use. It is at most the LP's value T*."""
    scaled = instance.scaled
    return scaled.unit.to_user(scaled.weights[relaxation.allowed].max())


def chernoff_guarantee(instance: Instance, mean: float, heaviest: float) -> Guarantee:
    """Return a Chernoff bound on all loads, which fails with probability at most 1 / (elements + sets).

    Each load must be a sum of negatively correlated terms of at most `heaviest`, with an expectation of at most `mean`.
    """
    if heaviest == 0 or mean == 0:
        return Guarantee(mean, 1.0)
    n_vertices = instance.n_elements + instance.n_sets
    mu = max(mean / heaviest, 1e-300)  # the quotient may underflow, and a higher mean is still a valid one
    union_bound = math.log(instance.n_elements * n_vertices)
    return Guarantee(chernoff_limit(mu, union_bound) * heaviest, 1 - 1 / n_vertices)


def chernoff_limit(mean: float, exponent: float) -> float:
    """Return a t that a sum of random terms in [0, 1] reaches with probability at most e^(-exponent).

    The sum's expectation must be at most μ = `mean`. The result is the t > μ at which Chernoff's bound e^(-μ) (eμ/t)^t
    equals that probability.
    """
    low, high = mean, math.e**2 * mean + exponent
    for _ in range(_BISECTIONS):
        t = (low + high) / 2
        if mean + t * (math.log(t / mean) - 1) < exponent:
            low = t
        else:
            high = t
    return high
