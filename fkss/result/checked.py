"""What an algorithm claims, and the checked result that a user gets."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from fkss.arrays import Ints, frozen
from fkss.errors import RefutedBound
from fkss.model import user_input
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.proof import trust
from fkss.proof.certificate import Certificate
from fkss.proof.checker.proof import Proof

Status = Literal["optimal", "feasible", "short"]
Details = Mapping[str, Any]
"""A user's algorithm may report anything."""


class TracePoint(NamedTuple):
    """The best value and bound known at one moment of a run.

    Attributes
    ----------
    seconds : float
        Since the start of the run.
    value : float
        Of the best selection so far.
    lower_bound : float
        The best bound so far. Under maximin it is the value, as in a `Result`.

    Examples
    --------
    >>> import fkss
    >>> last = fkss.solve(fkss.Instance.from_sets([[1], [1, 2], [2]], k=2)).trace[-1]
    >>> last.value, last.lower_bound
    (1.0, 1.0)
    """

    seconds: float
    value: float
    lower_bound: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """What an algorithm returns, if it has more to say than its column indices.

    `solve` checks it, and turns it into a `Result`. For your own algorithm, that result says that the bound
    rests on your word.

    Parameters
    ----------
    selected : iterable of int
        Distinct column indices.
    bound : float, optional
        A bound on the optimum: from below, or from above under maximin.
    optimal : bool
        Claims a proof that the selection is best.
    details : dict, optional
        Anything worth keeping. In an experiment, each key becomes a column.
    trace : tuple of TracePoint
        The improvements along the way.
    certificate : Certificate, optional
        A proof of the bound, or of a part of it.
    interrupted : bool
        Whether Ctrl-C cut the run short.
    bound_basis : str
        As in `Result`. For your own algorithm, `solve` puts its name here.
    claimed_bound : float, optional
        A bound that is only reported, and does not count.
    claimed_by : str, optional
        Who claims it.
    proof : Proof, optional
        As in `Result`.

    Examples
    --------
    >>> import fkss
    >>> def first(instance):
    ...     return fkss.Outcome(range(instance.k), details={"tries": 1})
    >>> fkss.solve(fkss.Instance.from_matrix([[1, 1, 0]], k=2), first).details
    {'tries': 1}
    """

    selected: Iterable[int]
    bound: float | None = None
    optimal: bool = False
    details: Details = field(default_factory=dict)
    trace: tuple[TracePoint, ...] = ()
    certificate: Certificate | None = None
    interrupted: bool = False
    bound_basis: str = trust.CHECKED
    claimed_bound: float | None = None
    claimed_by: str | None = None
    proof: Proof | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """What `solve` returns: a selection, its value, and bounds with lower_bound <= optimum <= upper_bound.

    Attributes
    ----------
    selected : numpy.ndarray
        Column indices, ascending.
    labels : list
        Your names for them.
    value : float
        The largest load, or under maximin the smallest. It is always recomputed from the instance.
    lower_bound : float
        Always valid. Under maximin it is the value.
    upper_bound : float
        Always valid. Under minimax it is the value, or infinite if there are too few sets.
    status : {"optimal", "feasible", "short"}
        Optimal means proven. Short means fewer than k sets.
    algo : str
        The algorithm and its variant, such as "lll(scale=2, trim)".
    runtime : float
        Seconds, with the relaxation, and without compiling or importing code.
    lp_runtime : float
        The part of `runtime` that went into a rounding's relaxation.
    details : dict
        What the algorithm did. Beside each algorithm's own keys, a rounding has its `lp_method` and its `guarantee`, a
        search its `iterations`, and an outside solver its `solver_status`. With fair ties, `ties_proven` says whether
        no selection is fairer.
    trace : tuple of TracePoint
        Every improvement of the value or the bound, for the anytime algorithms.
    certificate : Certificate or None
        A proof of the relaxation's part of `lower_bound`.
    interrupted : bool
        Whether Ctrl-C cut the run short.
    bound_basis : str
        How the bound is known: "checked" by fkss, or on the word of "cpsat", "highs" or the named algorithm.
    claimed_bound : float or None
        A solver's bound from outside its tested range. It may be false, and counts for nothing.
    claimed_by : str or None
        That solver.
    proof : Proof or None
        Of the strongest bound beyond the certificate's that can be rechecked. A search tree is kept only with
        `proof=True`.

    Examples
    --------
    >>> import fkss
    >>> result = fkss.solve(fkss.Instance.from_sets({"a": [1], "b": [1, 2], "c": [2]}, k=2))
    >>> result.labels, result.value, result.lower_bound, result.status
    (['a', 'c'], 1.0, 1.0, 'optimal')
    """

    selected: Ints = field(repr=False)
    labels: list[Hashable] = field(repr=False)
    value: float
    lower_bound: float
    upper_bound: float = field(repr=False)
    status: Status
    algo: str
    runtime: float
    lp_runtime: float = field(repr=False)
    details: Details = field(repr=False)
    trace: tuple[TracePoint, ...] = field(repr=False)
    certificate: Certificate | None = field(repr=False)
    interrupted: bool = field(repr=False)
    bound_basis: str = trust.CHECKED
    claimed_bound: float | None = field(default=None, repr=False)
    claimed_by: str | None = field(default=None, repr=False)
    proof: Proof | None = field(default=None, repr=False)

    @property
    def size(self) -> int:
        """The number of sets selected. The roundings as printed may exceed k."""
        return len(self.selected)


def checked_result(
    instance: Instance, outcome: Outcome, *, algo: str, maximin: bool, runtime: float, lp_runtime: float
) -> Result:
    """The one place where a value, a size and a status are worked out."""
    scaled = instance.scaled
    selected = frozen(user_input.selection(outcome.selected, instance.n_sets))
    is_short = len(selected) < instance.k
    if not is_short and (instance.quotas or instance.has_decided_sets) and not scaled.partition.meets_quotas(selected):
        raise RuntimeError(f"{algo} returned a selection that breaks the quotas, or what was included or excluded")
    if len(selected) > instance.k and (maximin or instance.quotas):
        raise RuntimeError(f"{algo} returned {len(selected)} sets where exactly {instance.k} are allowed")

    value = scaled.unit.to_user(scaled.value(selected, maximin))
    bound, basis = _simplest_bound(scaled, maximin), trust.CHECKED
    if outcome.bound is not None and is_better(bound, outcome.bound, maximin):
        bound, basis = float(outcome.bound), outcome.bound_basis
    if not is_short and is_better(value, bound, maximin):
        raise RefutedBound(f"{algo} claimed the bound {bound!r}, which its own value {value!r} refutes", selected)
    if not is_short and outcome.optimal and bound != value:
        bound, basis = value, outcome.bound_basis

    status: Status = "optimal" if bound == value else "feasible"
    attained = value
    if is_short:  # its value says nothing about the optimum
        status = "short"
        attained = 0.0 if maximin else math.inf
    lower, upper = (attained, bound) if maximin else (bound, attained)
    return Result(
        selected=selected,
        labels=list(map(instance.set_labels.__getitem__, selected.tolist())),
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
        proof=outcome.proof,
    )


def with_selection(instance: Instance, result: Result, selected: Ints, maximin: bool) -> Result:
    """The same result, with its bound and proofs, for a selection that is at least as good."""
    bound = result.upper_bound if maximin else result.lower_bound
    outcome = Outcome(selected, bound, bound_basis=result.bound_basis)
    checked = checked_result(instance, outcome, algo=result.algo, maximin=maximin, runtime=0.0, lp_runtime=0.0)
    changed = ("selected", "labels", "value", "lower_bound", "upper_bound", "status")
    return replace(result, **{name: getattr(checked, name) for name in changed})


def is_better(value: float, other: float, maximin: bool) -> bool:
    """Whether the objective strictly prefers `value`."""
    return value > other if maximin else value < other


def strongest_bound(*results: Result) -> Result:
    """The first result with the highest lower bound. Among equals, a checked bound goes before anyone's word."""
    return max(results, key=lambda result: (result.lower_bound, result.bound_basis == trust.CHECKED))


def _simplest_bound(scaled: ScaledInstance, maximin: bool) -> float:
    """Under maximin, no selection gives an element more than all the sets together do."""
    if maximin:
        return scaled.unit.to_user(scaled.value(np.arange(scaled.n_sets), maximin=True))
    return scaled.unit.to_user(scaled.singleton_bound)
