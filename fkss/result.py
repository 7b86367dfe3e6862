"""What an algorithm claims, and the checked result that a user gets."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from fkss import trust, validation
from fkss.arrays import Ints, frozen
from fkss.errors import RefutedBound
from fkss.instance import Instance
from fkss.lp.certificate import Certificate

Status = Literal["optimal", "feasible", "short"]


class TracePoint(NamedTuple):
    """The best value and bound known after so many seconds."""

    seconds: float
    value: float
    lower_bound: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """What an algorithm returns, if it has more to say than its column indices.

    `bound` bounds the optimum: from below, or from above under the maximin objective. `optimal` claims a
    proof that the selection is best. For a user's algorithm, the result says that both rest on its word.
    """

    selected: Iterable[int]
    bound: float | None = None
    optimal: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)
    trace: tuple[TracePoint, ...] = ()
    certificate: Certificate | None = None
    interrupted: bool = False
    bound_basis: str = trust.CHECKED
    claimed_bound: float | None = None
    claimed_by: str | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """A selection, with its value recomputed from the instance. lower_bound <= optimum <= upper_bound."""

    selected: Ints = field(repr=False)
    """Column indices, ascending."""
    labels: list[Hashable] = field(repr=False)
    """The user's names for them."""
    value: float
    """The largest load, or the smallest under the maximin objective."""
    lower_bound: float
    upper_bound: float = field(repr=False)
    status: Status
    """"optimal" (proven), "feasible", or "short" (fewer than k sets)."""
    algo: str
    """The algorithm and its variant, such as "lll(scale=2, trim)"."""
    runtime: float
    """Seconds, with the relaxation and without compilation."""
    lp_runtime: float = field(repr=False)
    """The part of `runtime` that went into a rounding's relaxation."""
    details: Mapping[str, Any] = field(repr=False)
    """What the algorithm did, as numbers, strings and booleans."""
    trace: tuple[TracePoint, ...] = field(repr=False)
    """Every improvement of the value or the bound, for the anytime algorithms."""
    certificate: Certificate | None = field(repr=False)
    """A proof of the relaxation's share of `lower_bound`."""
    interrupted: bool = field(repr=False)
    """Whether Ctrl-C cut the run short."""
    bound_basis: str = trust.CHECKED
    """How the bound is known: "checked" by fkss, or on the word of "cpsat", "highs" or the named algorithm."""
    claimed_bound: float | None = field(default=None, repr=False)
    """A solver's bound from outside its tested range. It may be false, and counts for nothing."""
    claimed_by: str | None = field(default=None, repr=False)

    @property
    def size(self) -> int:
        """The number of sets selected. The roundings as printed may exceed k."""
        return len(self.selected)


def checked_result(
    instance: Instance, outcome: Outcome, *, algo: str, maximin: bool, runtime: float, lp_runtime: float
) -> Result:
    """The one place where a value, a size and a status are worked out."""
    selected = frozen(validation.selection(outcome.selected, instance.n_sets))
    short = len(selected) < instance.k
    if not short and instance.quotas and not instance._partition.allows(selected):
        raise RuntimeError(f"{algo} returned a selection that breaks the quotas")
    if len(selected) > instance.k and (maximin or instance.quotas):
        raise RuntimeError(f"{algo} returned {len(selected)} sets where exactly {instance.k} are allowed")

    value = instance._objective_value(selected, maximin)
    own_bound = _simplest_bound(instance, maximin)
    bound, basis = own_bound, trust.CHECKED
    if outcome.bound is not None and _is_better(own_bound, outcome.bound, maximin):
        bound, basis = float(outcome.bound), outcome.bound_basis
    if not short and _is_better(value, bound, maximin):
        raise RefutedBound(f"{algo} claimed the bound {bound!r}, which its own value {value!r} refutes", selected)
    if not short and outcome.optimal and bound != value:
        bound, basis = value, outcome.bound_basis

    status: Status = "short" if short else "optimal" if bound == value else "feasible"
    if maximin:
        lower, upper = (0.0 if short else value), bound
    else:
        lower, upper = bound, (math.inf if short else value)
    return Result(
        selected=selected,
        labels=[instance.set_labels[column] for column in selected.tolist()],
        value=value,
        lower_bound=float(lower),
        upper_bound=float(upper),
        status=status,
        algo=f"{algo}({outcome.details['variant']})" if outcome.details.get("variant") else algo,
        runtime=runtime,
        lp_runtime=lp_runtime,
        details=dict(outcome.details),
        trace=outcome.trace,
        certificate=outcome.certificate,
        interrupted=outcome.interrupted,
        bound_basis=basis,
        claimed_bound=outcome.claimed_bound,
        claimed_by=None if outcome.claimed_bound is None else outcome.claimed_by,
    )


def _simplest_bound(instance: Instance, maximin: bool) -> float:
    """Under maximin, no selection gives an element more than all the sets together do."""
    if maximin and instance.n_elements:
        return instance._units.to_user(instance._full_loads.min())
    return instance._units.to_user(instance._floor)


def _is_better(value: float, other: float, maximin: bool) -> bool:
    return value > other if maximin else value < other
