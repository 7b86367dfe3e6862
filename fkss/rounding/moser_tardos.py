"""The resampling algorithm of Moser and Tardos, which the paper calls LocalSearch."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Flags, Floats


class BadEvents(NamedTuple):
    """Event e occurs when `(coefficients @ X)[e] >= limits[e]`."""

    coefficients: sparse.csr_array
    limits: Floats

    def union(self, other: "BadEvents") -> "BadEvents":
        """Both families of events, on the same variables."""
        coefficients = sparse.vstack([self.coefficients, other.coefficients], format="csr")
        return BadEvents(coefficients, np.append(self.limits, other.limits))


class Assignment(NamedTuple):
    """The variables X, and what it took to find them."""

    values: Flags
    resamplings: int
    capped: bool
    """Whether resampling was given up while a bad event still occurred."""


def avoid_bad_events(events: BadEvents, p: Floats, rng: np.random.Generator, most_resamplings: int) -> Assignment:
    """Draws each X_v with probability p_v, then redraws a bad event's variables until no event occurs.

    Only the events that share a changed variable are checked again.
    """
    by_event, limits = events
    by_variable = by_event.tocsc()
    X = rng.random(len(p)) < p
    sums = by_event @ X.astype(float)
    # A dict is a set that keeps its order, so that a seed fixes the result.
    to_check = dict.fromkeys(np.flatnonzero(sums >= limits).tolist())
    resamplings = 0
    while to_check:
        event, _ = to_check.popitem()
        if sums[event] < limits[event]:
            continue
        if resamplings == most_resamplings:
            return Assignment(X, resamplings, capped=True)
        resamplings += 1
        to_check[event] = None
        variables = by_event.indices[by_event.indptr[event] : by_event.indptr[event + 1]]
        redrawn = rng.random(len(variables)) < p[variables]
        for v in variables[redrawn != X[variables]]:
            X[v] = not X[v]
            entries = slice(by_variable.indptr[v], by_variable.indptr[v + 1])
            touched = by_variable.indices[entries]
            sums[touched] += by_variable.data[entries] if X[v] else -by_variable.data[entries]
            to_check |= dict.fromkeys(touched[sums[touched] >= limits[touched]].tolist())
    return Assignment(X, resamplings, capped=False)
