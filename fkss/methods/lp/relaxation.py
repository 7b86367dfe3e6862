"""The LP relaxation, which gives a lower bound, and the fractional selection that rounding algorithms start from."""

import math
from dataclasses import dataclass, field
from importlib import import_module

import numpy as np

from fkss import clock
from fkss.arrays import Flags, Floats, frozen
from fkss.errors import InputError
from fkss.methods.lp.thresholds import LpSolver, ThresholdSearch
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.proof.certificate import Certificate

# Up to about here HiGHS takes a fraction of a second, gives an exact vertex, and needs no compilation.
_HIGHS_MAX_SIZE = 6_000
_HIGHS_TOLERANCE = 1e-9
_FINEST_TOLERANCE = 1e-9
# A first-order run stops after this many estimates. Its bounds are then further apart than asked, but still valid.
_MAX_ESTIMATES = 100_000


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The solved LP relaxation that `relax` returns: a fractional selection, and bounds lower <= T* <= upper.

    T* is the least value T for which some fractional selection keeps every load within T, without using any set that
    would exceed T if it were selected alone. That is the feasibility LP of Li, Xu and Zhang (2025).

    Attributes
    ----------
    x : numpy.ndarray
        A fractional selection that sums to k and keeps every load within `upper`.
    lower : float
        A lower bound on T*, and so on the optimum.
    upper : float
        An upper bound on T*.
    method : str
        The solver used. With "highs", x is a vertex, and with "first_order" an interior point. Rounding algorithms
        behave differently on the two.
    runtime : float
        Seconds, without compilation.
    allowed : numpy.ndarray
        For each set, whether the LP may use it. A set is ruled out if selecting it alone would put a load above
        `upper`, unless `relax` was called with `plain=True`.
    certificate : Certificate
        The proof of `lower`.

    Examples
    --------
    >>> import fkss
    >>> triangle = fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2)
    >>> relaxation = fkss.relax(triangle, plain=True)
    >>> relaxation.x.round(3).tolist(), round(relaxation.upper, 3)
    ([0.667, 0.667, 0.667], 1.333)
    """

    x: Floats = field(repr=False)
    lower: float
    upper: float
    method: str
    runtime: float
    allowed: Flags = field(repr=False)
    certificate: Certificate = field(repr=False)


def relax(
    instance: Instance,
    method: str = "auto",
    tolerance: float = 0.01,
    *,
    time_limit: float | None = None,
    plain: bool = False,
) -> Relaxation:
    """Solve the LP relaxation, to get a lower bound on the optimum and a fractional selection.

    The bound T* is stronger than that of the textbook LP in two ways. A set is left out if selecting it alone would put
    a load above T*. And if all loads are multiples of one number, such as 1, then T* is rounded up to such a multiple.

    Parameters
    ----------
    instance : Instance
        The instance, with any burdens, quotas and base loads.
    method : {"auto", "highs", "first_order"}
        HiGHS is exact. The first-order method is far faster on large instances, and "auto" chooses by size.
    tolerance : float
        The relative gap at which the first-order method stops.
    time_limit : float, optional
        In seconds. If the limit is reached, `lower` and `upper` are further apart, but still valid.
    plain : bool
        Solve the textbook LP instead: leave no sets out, and do not round up. Its integrality gap is Ω(n).

    Returns
    -------
    Relaxation

    Raises
    ------
    InputError
        If an argument is not valid.

    Examples
    --------
    >>> import fkss
    >>> singletons = fkss.Instance.from_sets([["a"], ["b"], ["c"], ["d"]], k=1)
    >>> fkss.relax(singletons).lower, fkss.relax(singletons, plain=True).upper
    (1.0, 0.25)
    """
    if not isinstance(instance, Instance):
        raise InputError(f"relax needs an fkss.Instance, got {type(instance).__name__}")
    method = load_method(instance, method)
    tolerance = max(checks.positive("tolerance", tolerance), _FINEST_TOLERANCE)
    seconds = math.inf if time_limit is None else checks.positive("time_limit", time_limit)
    scaled = instance.scaled

    started = clock.now()
    search = ThresholdSearch(scaled, _solver(scaled, method, started + seconds), checks.flag("plain", plain))
    for count, _ in enumerate(search.narrow(_HIGHS_TOLERANCE if method == "highs" else tolerance)):
        if count >= _MAX_ESTIMATES or clock.now() - started >= seconds:
            break
    lower = search.proven_lower()
    upper = max(search.upper, lower)
    return Relaxation(
        x=frozen(search.x),
        lower=scaled.unit.to_user(lower),
        upper=scaled.unit.to_user(upper),
        method=method,
        runtime=clock.now() - started,
        allowed=frozen(scaled.singleton_values <= (np.inf if plain else upper)),
        certificate=Certificate(search.y, scaled.unit.to_user(search.threshold)),
    )


def load_method(instance: Instance, method: str = "auto") -> str:
    """Import the module of an LP solver, without counting the import as solving time, and return the solver's name.

    The method "auto" is resolved to "highs" or "first_order" by the instance's size.
    """
    if checks.choice("LP method", method, ("auto", "highs", "first_order")) == "auto":
        method = "highs" if instance.n_incidences + instance.n_sets <= _HIGHS_MAX_SIZE else "first_order"
    with clock.loading(module := f"fkss.methods.lp.{method}"):
        import_module(module)
    return method


def check_matches_instance(relaxation: Relaxation, instance: Instance) -> None:
    """Raise InputError unless the relaxation is valid for this instance.

    The relaxation of another instance would give a false bound and a false guarantee.
    """
    belongs = relaxation.x.shape == (instance.n_sets,) and relaxation.certificate.y.shape == (instance.n_elements,)
    if belongs:
        scaled = instance.scaled
        loads = scaled.unit.all_to_user(scaled.burdens.loads(relaxation.x) + scaled.base_loads)
        partition = scaled.partition
        shares = np.bincount(partition.group_of, relaxation.x, partition.n_groups)
        belongs = (
            math.isclose(relaxation.x.sum(), instance.k, rel_tol=1e-6)
            and np.allclose(shares, shares.clip(partition.least, partition.most), rtol=0, atol=1e-6 * instance.k)
            and loads.max(initial=0.0) <= relaxation.upper * (1 + 1e-6) + instance.n_sets * math.ulp(0.0)
            and relaxation.lower <= relaxation.certificate.bound(instance)
        )
    if not belongs:
        raise InputError(f"the relaxation must be that of the instance being solved, {instance}")


def _solver(scaled: ScaledInstance, method: str, deadline: float) -> LpSolver:
    # One needs scipy.optimize and the other numba. Each takes about 0.3 s to load, so only the chosen one does.
    if method == "highs":
        from fkss.methods.lp.highs import Highs  # noqa: PLC0415

        return Highs(scaled, deadline)
    from fkss.methods.lp.first_order import FirstOrder  # noqa: PLC0415

    return FirstOrder(scaled)
