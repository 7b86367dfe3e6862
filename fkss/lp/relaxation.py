"""The LP relaxation: a lower bound, and the fractional selection that the roundings start from."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from fkss import checks
from fkss.arrays import Flags, Floats, frozen
from fkss.errors import InputError
from fkss.instance import Instance
from fkss.lp.bracket import Bracket, LpSolver
from fkss.lp.certificate import Certificate

# Up to about here HiGHS takes a fraction of a second, gives an exact vertex, and needs no compilation.
_HIGHS_MOST_SIZE = 6_000
_HIGHS_TOLERANCE = 1e-9
_FINEST_TOLERANCE = 1e-9
# A first-order run stops here at the latest, with a bracket that is wider than asked and still valid.
_MOST_ESTIMATES = 100_000


@dataclass(frozen=True, eq=False)
class Relaxation:
    """lower <= T* <= upper, where T* is the least value at which the paper's feasibility LP has a solution."""

    x: Floats = field(repr=False)
    """A fractional selection that sums to k and keeps every load within `upper`."""
    lower: float
    """A lower bound on T*, and so on the optimum."""
    upper: float
    method: str
    """"highs" gives a vertex, and "first_order" an interior point. They round differently."""
    runtime: float
    allowed: Flags = field(repr=False)
    """The sets that are light enough to be used."""
    certificate: Certificate = field(repr=False)
    """The proof of `lower`."""

    def _check_fits(self, instance: Instance) -> None:
        """A relaxation of another instance would lend this one a false bound and a false guarantee."""
        fits = self.x.shape == (instance.n_sets,) and self.certificate.y.shape == (instance.n_elements,)
        if fits:
            loads = instance.matrix @ (instance.weights * self.x) + instance.base_loads
            fits = (
                math.isclose(self.x.sum(), instance.k, rel_tol=1e-6)
                and loads.max(initial=0.0) <= self.upper * (1 + 1e-6) + instance.n_sets * math.ulp(0.0)
                and self.lower <= self.certificate.bound(instance)
            )
        if not fits:
            raise InputError(f"the relaxation must be that of the instance being solved, {instance}")


def relax(
    instance: Instance,
    method: str = "auto",
    tolerance: float = 0.01,
    *,
    time_limit: float | None = None,
    plain: bool = False,
) -> Relaxation:
    """Solves the relaxation: exactly with "highs", or to a relative gap of `tolerance` with "first_order".

    Sets heavier than T* are left out, and T* is rounded up to a possible load. `plain=True` does neither,
    and gives the "min T" LP whose gap is Ω(n). A run that `time_limit` cuts short has a wider bracket.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"relax needs an fkss.Instance, got {type(instance).__name__}")
    method = chosen_method(instance, method)
    tolerance = max(checks.positive("tolerance", tolerance), _FINEST_TOLERANCE)
    seconds = math.inf if time_limit is None else checks.positive("time_limit", time_limit)

    # Imported before the clock starts, since an import may compile.
    if method == "highs":
        from fkss.lp.highs import Highs
    else:
        from fkss.lp.first_order import FirstOrder
    started = time.perf_counter()
    solver: LpSolver = Highs(instance, started + seconds) if method == "highs" else FirstOrder(instance)
    bracket = Bracket(instance, solver, checks.flag("plain", plain))
    for count, _ in enumerate(bracket.narrow(_HIGHS_TOLERANCE if method == "highs" else tolerance)):
        if count >= _MOST_ESTIMATES or time.perf_counter() - started >= seconds:
            break
    units, lower = instance._units, bracket.proven_lower()
    upper = max(bracket.upper, lower)
    return Relaxation(
        x=frozen(bracket.x),
        lower=units.to_user(lower),
        upper=units.to_user(upper),
        method=method,
        runtime=time.perf_counter() - started,
        allowed=frozen(instance._heights <= (np.inf if plain else upper)),
        certificate=bracket.certificate,
    )


def chosen_method(instance: Instance, method: str) -> str:
    if checks.choice("LP method", method, ("auto", "highs", "first_order")) != "auto":
        return method
    return "highs" if instance.n_incidences + instance.n_sets <= _HIGHS_MOST_SIZE else "first_order"
