"""A lower bound that one sparse product checks, with no trust in any solver."""

import math
from dataclasses import dataclass

import numpy as np

from fkss.arrays import Flags, Floats
from fkss.errors import InputError
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance

# Five roundings of at most 2^-53 each lie between the duals and the bound, on a weighted instance of any size.
_RELATIVE_ERROR = 2.0**-50
_SMALLEST_FLOAT = 5e-324


@dataclass(frozen=True, eq=False)
class Certificate:
    """A dual solution of the relaxation, which proves a lower bound on the optimum.

    A selection either holds a set that alone takes some load above `threshold`, or it does not. In the
    second case its largest load is at least its y-weighted mean load. That mean is a sum of one price for
    each set, so the cheapest allowed selection bounds it.

    Parameters
    ----------
    y : numpy.ndarray
        A non-negative dual value for each element. Only their proportions matter, so they are also called shares.
    threshold : float
        On the scale of the burdens. By default no set is above it.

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
        """The lower bound that this certificate proves. It takes one pass over the incidences, and no solver.

        Parameters
        ----------
        instance : Instance
            Any instance with one element for each dual value. The bound is valid for it, though it may be weak.

        Returns
        -------
        float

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
            raise InputError(f"a certificate needs {instance.n_elements} shares, got shape {y.shape}")
        if not np.all(np.isfinite(y) & (y >= 0)) or math.isnan(self.threshold):
            raise InputError("a certificate's shares must be finite and not negative, and its threshold a number")
        scaled = instance.scaled
        allowed = scaled.unit.all_to_user(scaled.singleton_values) <= self.threshold
        return scaled.unit.to_user(proven_bound(scaled, y, allowed))


def proven_bound(scaled: ScaledInstance, y: Floats, allowed: Flags) -> float:
    """The bound that the duals `y` prove, where any set that is not `allowed` counts with its singleton value."""
    mean_load = scaled.unit.round_up(least_mean_load(scaled, y, allowed))
    lowest_other = float(scaled.singleton_values[~allowed].min(initial=np.inf))
    return max(min(mean_load, lowest_other), scaled.singleton_bound)


def least_mean_load(scaled: ScaledInstance, y: Floats, allowed: Flags) -> float:
    """At most the least y-weighted mean load of any selection of allowed sets.

    With weights, no error grows with the instance. The sums of duals are exact, each product is rounded once, and
    so is their sum. The last three operations make five. With graded burdens, a price takes one more rounding for
    each of the set's elements. A product that underflows may instead be too large by half the smallest float.
    """
    duals = _summable(y)
    prices = prices_of_proof(scaled, y, allowed)
    burdened = np.flatnonzero(scaled.base_loads)
    terms = np.append(prices[scaled.partition.cheapest(prices)], duals[burdened] * scaled.base_loads[burdened])
    products_per_term = int(scaled.set_sizes.max()) if scaled.burdens.is_graded else 1
    total = math.fsum(terms.tolist()) - int(np.count_nonzero(terms)) * products_per_term * _SMALLEST_FLOAT
    error = _RELATIVE_ERROR + (products_per_term - 1) * 2.0**-52
    return max(total / (float(duals.sum()) or 1.0) * (1 - error), 0.0)


def prices_of_proof(scaled: ScaledInstance, y: Floats, allowed: Flags) -> Floats:
    """The prices by which `least_mean_load` takes the cheapest selection."""
    return np.where(allowed, scaled.burdens.prices(_summable(y)), np.inf)


def _summable(y: Floats) -> Floats:
    """Nearly in proportion to y, with a sum near 1. They are multiples of 2^-52, so any sum of them is exact."""
    if not y.any():
        return y
    y = y / y.max()
    return np.rint(y * (2.0**52 / y.sum())) / 2.0**52
