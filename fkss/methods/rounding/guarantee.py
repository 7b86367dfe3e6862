"""Explicit bounds on the value of a rounding, on the user's scale."""

import math
from typing import NamedTuple

from fkss.methods.lp.relaxation import Relaxation
from fkss.model.instance import Instance

_BISECTIONS = 60


class Guarantee(NamedTuple):
    """A value that no load passes, and the probability of that."""

    value: float
    probability: float

    def as_details(self) -> dict[str, float]:
        """Under the keys that every rounding reports."""
        return {"guarantee": self.value, "guarantee_probability": self.probability}


def heaviest_allowed(instance: Instance, relaxation: Relaxation) -> float:
    """W, the largest burden of any set that the relaxation may use. It is at most T*."""
    scaled = instance.scaled
    return scaled.unit.to_user(scaled.weights[relaxation.allowed].max())


def chernoff_guarantee(instance: Instance, mean: float, heaviest: float) -> Guarantee:
    """A value that no load passes, except with probability 1 / (elements + sets).

    Each load is a sum of negatively correlated terms of at most `heaviest`, and has at most this mean.
    """
    if heaviest == 0 or mean == 0:
        return Guarantee(mean, 1.0)
    n_vertices = instance.n_elements + instance.n_sets
    mu = max(mean / heaviest, 1e-300)  # the quotient may underflow, and a higher mean is still a valid one
    union_bound = math.log(instance.n_elements * n_vertices)
    return Guarantee(chernoff_limit(mu, union_bound) * heaviest, 1 - 1 / n_vertices)


def chernoff_limit(mean: float, exponent: float) -> float:
    """A t that a sum of terms in [0, 1], with at most this mean, reaches with probability at most e^(-exponent).

    It is the t > μ at which Chernoff's bound e^(-μ) (eμ/t)^t has that value.
    """
    low, high = mean, math.e**2 * mean + exponent
    for _ in range(_BISECTIONS):
        t = (low + high) / 2
        if mean + t * (math.log(t / mean) - 1) < exponent:
            low = t
        else:
            high = t
    return high
