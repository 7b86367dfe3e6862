"""The resampling algorithm of Moser and Tardos, which the paper calls LocalSearch."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Flags, Floats


class Assignment(NamedTuple):
    values: Flags
    resamplings: int
    capped: bool
    """Whether resampling was given up while a bad event still occurred."""


def avoid_bad_events(
    events: sparse.csr_array, limits: Floats, p: Floats, rng: np.random.Generator, most_resamplings: int
) -> Assignment:
    """Draws each X_v with probability p_v, then redraws a bad event's variables until no event occurs.

    Event e occurs when `(events @ X)[e] >= limits[e]`. Only the events that share a changed variable are
    checked again.
    """
    by_variable = events.tocsc()
    X = rng.random(len(p)) < p
    sums = events @ X.astype(float)
    suspects = dict.fromkeys(np.flatnonzero(sums >= limits).tolist())
    resamplings = 0
    while suspects:
        event, _ = suspects.popitem()
        if sums[event] < limits[event]:
            continue
        if resamplings == most_resamplings:
            return Assignment(X, resamplings, capped=True)
        resamplings += 1
        suspects[event] = None
        variables = events.indices[events.indptr[event] : events.indptr[event + 1]]
        for v in variables[(rng.random(len(variables)) < p[variables]) != X[variables]]:
            X[v] = not X[v]
            entries = slice(by_variable.indptr[v], by_variable.indptr[v + 1])
            touched = by_variable.indices[entries]
            sums[touched] += by_variable.data[entries] if X[v] else -by_variable.data[entries]
            suspects |= dict.fromkeys(touched[sums[touched] >= limits[touched]].tolist())
    return Assignment(X, resamplings, capped=False)
