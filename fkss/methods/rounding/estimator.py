"""The pessimistic estimator Φ, which lets pipage rounding make its choices deterministically and keep its guarantee.

Let C[u, v] be the burden of set v on element u, b the base loads, and W the largest burden of a fractional set. For a
parameter λ > 0, define a[u, v] = exp(λ·C[u, v] / W) - 1 and Φ(x) = Σ_u exp(λ·b_u / W) · Π_v (1 + x_v·a[u, v]).

At an integral x, the term of element u is exp(λ·load_u / W), so no load exceeds W·ln Φ / λ. A pipage step shifts part
of x between two sets, as far as possible in either direction. Φ is concave along that line, so one of the two
directions does not raise Φ. Hence the bound computed at the fractional x also holds for the rounded selection.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

from fkss import stopping
from fkss.arrays import FixedIds, Floats, Ints, fixed_ids
from fkss.kernels.compiling import inlined, kernel
from fkss.model.scaled import ScaledInstance

# Any λ gives a valid bound. The best is about sqrt(2·ln n·W / T*) for large loads, and about ln ln n for small ones.
_LOG_LAMBDA_RANGE = (math.log(1e-5), math.log(40.0))
_LOG_LAMBDA_TOLERANCE = 0.02
# The bound is raised by this share to cover rounding errors, above all the LP solver's in Σx and in the quotas.
_ALLOWANCE = 1e-6


class Estimator(NamedTuple):
    """The pessimistic estimator Φ of the largest load, evaluated at a fractional selection x.

    Φ is a sum with one term for each element. `log_terms` has their logarithms, shifted so that Φ starts at 1.
    Logarithms are stored because a term could underflow to 0, and would then stay 0 when its load grows. Only this
    module's functions may change x, since they keep `log_terms` up to date.
    """

    column_start: FixedIds
    column_elements: FixedIds
    growth: Floats
    """The coefficient a[u, v] = exp(λ·C[u, v] / W) - 1 at each entry of `column_elements`."""
    log_terms: Floats


def best_estimator(scaled: ScaledInstance, x: Floats) -> tuple[Estimator, float]:
    """Build the pessimistic estimator for rounding x, tuning its parameter λ for the best guarantee.

    Return the estimator and that guarantee: an upper bound on the rounded selection's value, on the same scale as the
    burdens of `scaled`.
    """
    # Whole sets only add to the base loads, so W need only cover the fractional ones.
    stopping.checkpoint(6 * scaled.n_incidences)
    fractional = scaled.burdens.keeping_only((x > 0) & (x < 1))
    W = float(fractional.amounts.max(initial=0.0)) or 1.0
    relative_burdens = fractional.with_amounts(fractional.amounts / W).matrix().tocsc()
    relative_burdens.eliminate_zeros()
    x_of_entry = np.repeat(x, np.diff(relative_burdens.indptr))
    settled_loads = scaled.float_loads(np.flatnonzero(x == 1))
    highest = float(settled_loads.max(initial=0.0))

    def growth_and_log_terms(log_lambda: float) -> tuple[Floats, Floats]:
        stopping.checkpoint(8 * relative_burdens.nnz)
        growth = np.expm1(math.exp(log_lambda) * relative_burdens.data)
        log_products = np.bincount(relative_burdens.indices, np.log1p(x_of_entry * growth), scaled.n_elements)
        with np.errstate(over="ignore"):  # -inf is right for a load that can never catch up
            return growth, math.exp(log_lambda) * ((settled_loads - highest) / W) + log_products

    def rise(log_lambda: float) -> float:
        """Return ln Φ / λ for λ = exp(`log_lambda`), where Φ is the pessimistic estimator.

        Minimising this gives the best guarantee. It is unimodal, since ln Φ is convex in λ.
        """
        return float(logsumexp(growth_and_log_terms(log_lambda)[1])) / math.exp(log_lambda)

    log_lambda, bound = 0.0, highest
    if fractional.amounts.any():
        best = minimize_scalar(rise, bounds=_LOG_LAMBDA_RANGE, options={"xatol": _LOG_LAMBDA_TOLERANCE})
        log_lambda, bound = best.x, highest + W * float(best.fun)
    growth, log_terms = growth_and_log_terms(log_lambda)
    log_terms -= np.logaddexp.reduce(log_terms)
    columns = fixed_ids(relative_burdens.indptr), fixed_ids(relative_burdens.indices)
    return Estimator(*columns, growth, log_terms), bound * (1 + _ALLOWANCE)


@kernel
def move_to_lower_end(estimator: Estimator, x: Floats, first: int, second: int, up: float, down: float) -> bool:
    """Make one step of pipage rounding between two sets, in the direction that gives the lower pessimistic estimator.

    The step either moves the amount `up` from `x[second]` to `x[first]`, or moves the amount `down` the other way.
    Return whether `x[first]` went up.
    """
    goes_up = _up_is_lower(estimator, x, first, second, up, down)
    step = up if goes_up else -down
    # Rounding errors must not take an entry below 0, where a[u, v] would magnify them.
    _assign(estimator, x, first, max(x[first] + step, 0.0))
    _assign(estimator, x, second, max(x[second] - step, 0.0))
    return goes_up


@kernel
def pair_off(estimator: Estimator, x: Floats, carried: int, others: Ints) -> int:
    """Pipage-round the entries of `x` for the set `carried` and the sets `others`, until at most one is fractional.

    Each step pairs the set that is still fractional with the next of `others`, and goes in the direction that gives the
    lower pessimistic estimator. `x` and the estimator are updated in place. Return the set that may still be
    fractional.
    """
    for other in others:
        up = min(1 - x[carried], x[other])
        down = min(x[carried], 1 - x[other])
        goes_up = _up_is_lower(estimator, x, carried, other, up, down)
        gainer, loser = (carried, other) if goes_up else (other, carried)
        total = x[carried] + x[other]
        _assign(estimator, x, gainer, min(total, 1.0))
        _assign(estimator, x, loser, max(total - 1, 0.0))
        carried = loser if total >= 1 else gainer
    return carried


@inlined
def _up_is_lower(estimator: Estimator, x: Floats, first: int, second: int, up: float, down: float) -> bool:
    """Return whether a pipage step should raise `x[first]` rather than lower it, to keep the estimator low.

    The step either moves the amount `up` from `x[second]` to `x[first]`, or moves `down` the other way. A tie counts as
    up. Moving t to the first set changes the estimator by slope·t - curvature·t².
    """
    elements, log_terms = estimator.column_elements, estimator.log_terms
    slope = curvature = 0.0
    for entry in range(estimator.column_start[first], estimator.column_start[first + 1]):
        slope += math.exp(log_terms[elements[entry]]) * _rate(estimator, entry, x[first])
    # Both columns are sorted, so one pass finds the elements that they share.
    shared, end = int(estimator.column_start[first]), estimator.column_start[first + 1]
    for entry in range(estimator.column_start[second], estimator.column_start[second + 1]):
        derivative = math.exp(log_terms[elements[entry]]) * _rate(estimator, entry, x[second])
        slope -= derivative
        while shared < end and elements[shared] < elements[entry]:
            shared += 1
        if shared < end and elements[shared] == elements[entry]:
            curvature += derivative * _rate(estimator, shared, x[first])
    return slope <= (up - down) * curvature


@inlined
def _rate(estimator: Estimator, entry: int, x_v: float) -> float:
    """Return the derivative of ln(1 + x_v·a) with respect to x_v, where a is `estimator.growth[entry]`."""
    return estimator.growth[entry] / (1 + x_v * estimator.growth[entry])


@inlined
def _assign(estimator: Estimator, x: Floats, v: int, value: float) -> None:
    for entry in range(estimator.column_start[v], estimator.column_start[v + 1]):
        growth = estimator.growth[entry]
        estimator.log_terms[estimator.column_elements[entry]] += math.log1p(value * growth) - math.log1p(x[v] * growth)
    x[v] = value
