"""Lower bounds from the LP's dual values, which one matrix-vector product can check without trusting any solver."""

import math
from dataclasses import dataclass

import numpy as np

from fkss.arrays import Flags, Floats
from fkss.errors import InputError
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance

# Five roundings of at most 2^-53 each lie between the duals and the bound, if each set has one weight.
_RELATIVE_ERROR = 2.0**-50
_SMALLEST_FLOAT = 5e-324


@dataclass(frozen=True, eq=False)
class Certificate:
    """A dual solution of the LP relaxation, which proves a lower bound on the optimum.

    Call a set heavy if selecting it alone gives a largest load above `threshold`. A selection with a heavy set has at
    least the load that this set gives alone. In a selection without heavy sets, the largest load is at least the mean
    of the loads, weighted by `y`. That mean is linear in the selected sets, so its minimum over those selections is
    easy to find. The lower bound is the smaller of the bounds for the two cases.

    Parameters
    ----------
    y : numpy.ndarray
        A non-negative dual value for each element. Only their proportions matter, so they are also called shares.
    threshold : float
        The load above which a set counts as heavy, on the scale of your burdens. By default infinite.

    Examples
    --------
    >>> import fkss
    >>> instance = fkss.Instance.from_matrix([[1, 1, 0], [0, 1, 1]], k=3)
    >>> fkss.relax(instance).certificate.bound(instance)
    2.0
    """

    y: Floats
    threshold: float = math.inf

    def bound(self, instance: Instance) -> float:
        """Return the lower bound that this certificate proves. It takes one pass over the incidences, and no solver.

        Parameters
        ----------
        instance : Instance
            Any instance with one element for each dual value. The bound is valid for it, though it may be weak.

        Returns
        -------
        float
            The bound, on the scale of the burdens.

        Raises
        ------
        InputError
            If the dual values are too few or too many, negative or not finite.

        Examples
        --------
        >>> import fkss
        >>> instance = fkss.Instance.from_matrix([[1, 1, 1]], k=2, weights=[1, 2, 4])
        >>> certificate = fkss.relax(instance).certificate
        >>> certificate.bound(instance), certificate.bound(instance.with_k(1))
        (3.0, 1.0)
        """
        y = np.asarray(self.y, dtype=np.float64)
        if y.shape != (instance.n_elements,):
            raise InputError(f"a certificate needs {instance.n_elements} shares (dual values), got shape {y.shape}")
        if not np.all(np.isfinite(y) & (y >= 0)) or math.isnan(self.threshold):
            raise InputError("a certificate's shares must be finite and not negative, and its threshold a number")
        scaled = instance.scaled
        allowed = scaled.unit.all_to_user(scaled.singleton_values) <= self.threshold
        return scaled.unit.to_user(proven_bound(scaled, y, allowed))


def proven_bound(scaled: ScaledInstance, y: Floats, allowed: Flags) -> float:
    """Return the lower bound on the optimum that the LP duals `y` prove, on the scale of the instance `scaled`.

    The duals give a bound for the selections that use only `allowed` sets. Any other selection contains a set that is
    not allowed, and so has at least the largest load that this set causes alone.
    """
    mean_load = scaled.unit.round_up(min_mean_load(scaled, y, allowed))
    lowest_other = float(scaled.singleton_values[~allowed].min(initial=np.inf))
    return max(min(mean_load, lowest_other), scaled.singleton_bound)


def min_mean_load(scaled: ScaledInstance, y: Floats, allowed: Flags) -> float:
    """Return the minimum y-weighted mean load over all selections of `allowed` sets, rounded down to be a valid bound.

    The result is lowered by the largest possible rounding error. If each set has one weight, that error is five
    roundings, however large the instance: sums of duals are exact, each product is rounded once, the sum of the
    products once, and the three final operations once each. If a set's burdens differ, its cost takes one more rounding
    for each of its elements. A product that underflows may instead be too large by half the smallest float.
    """
    duals = _summable(y)
    prices = dual_costs(scaled, y, allowed)
    burdened = np.flatnonzero(scaled.base_loads)
    terms = np.append(prices[scaled.partition.cheapest(prices)], duals[burdened] * scaled.base_loads[burdened])
    products_per_term = int(scaled.set_sizes.max()) if scaled.burdens.is_per_incidence else 1
    total = math.fsum(terms.tolist()) - int(np.count_nonzero(terms)) * products_per_term * _SMALLEST_FLOAT
    error = _RELATIVE_ERROR + (products_per_term - 1) * 2.0**-52
    return max(total / (float(duals.sum()) or 1.0) * (1 - error), 0.0)


def dual_costs(scaled: ScaledInstance, y: Floats, allowed: Flags) -> Floats:
    """Return each set's cost under the duals `y`: the sum of its burdens, each times its element's dual.

    The duals are first normalised to a sum near 1, and rounded so that their sums are exact. A set that is not
    `allowed` costs infinity.
    """
    return np.where(allowed, scaled.burdens.prices(_summable(y)), np.inf)


def _summable(y: Floats) -> Floats:
    """Normalise the duals to a sum near 1, and round them to multiples of 2^-52, so that any sum of them is exact."""
    if not y.any():
        return y
    y = y / y.max()
    return np.rint(y * (2.0**52 / y.sum())) / 2.0**52
