"""Computes the rounding algorithms' guarantees: upper bounds on the selection's value, in the user's own units."""

import math

from fkss.methods.lp.relaxation import Relaxation
from fkss.model.instance import Instance

_BISECTIONS = 60


def guarantee_details(value: float, probability: float = 1.0) -> dict[str, float]:
    """Return the entries of a result's `details` that report a rounding's guarantee.

    The guarantee is that, with at least this `probability`, every load is at most `value`.
    """
    return {"guarantee": value, "guarantee_probability": probability}


def heaviest_allowed(instance: Instance, relaxation: Relaxation) -> float:
    """Return W, the largest burden of any set that the relaxation may use. It is at most the LP's value T*."""
    scaled = instance.scaled
    return scaled.unit.to_user(scaled.weights[relaxation.allowed].max())


def chernoff_guarantee(instance: Instance, mean: float, heaviest: float) -> dict[str, float]:
    """Compute a Chernoff bound on the largest load after random rounding, and return it as entries for `details`.

    The bound fails with probability at most 1 / (number of elements + number of sets). Each load must be a sum of
    negatively correlated terms, each at most `heaviest`, and its expectation must be at most `mean`.
    """
    if heaviest == 0 or mean == 0:
        return guarantee_details(mean)
    n_vertices = instance.n_elements + instance.n_sets
    mu = max(mean / heaviest, 1e-300)  # the quotient may underflow, and a higher mean is still a valid one
    union_bound = math.log(instance.n_elements * n_vertices)
    return guarantee_details(chernoff_limit(mu, union_bound) * heaviest, 1 - 1 / n_vertices)


def chernoff_limit(mean: float, exponent: float) -> float:
    """Invert Chernoff's bound: return a t with P(X >= t) <= e^(-exponent), where X is a sum of random terms in [0, 1].

    The expectation of X must be at most μ = `mean`. The result is the t > μ that solves
    e^(-μ) (eμ/t)^t = e^(-exponent).
    """
    low, high = mean, math.e**2 * mean + exponent
    for _ in range(_BISECTIONS):
        t = (low + high) / 2
        if mean + t * (math.log(t / mean) - 1) < exponent:
            low = t
        else:
            high = t
    return high
