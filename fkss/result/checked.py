"""The `Outcome` that an algorithm returns, the `Result` that a user gets, and the check between the two."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from fkss.arrays import Ints, frozen
from fkss.errors import RefutedBound
from fkss.model import user_input
from fkss.model.instance import Instance
from fkss.proof import trust
from fkss.proof.certificate import Certificate
from fkss.proof.checker.proof import Proof

Status = Literal["optimal", "feasible", "short"]
Details = Mapping[str, Any]
"""Facts about a run, by name. The values have any type, since a user's algorithm may report anything."""


class TracePoint(NamedTuple):
    """The best value and bound known at one moment of a run.

    Attributes
    ----------
    seconds : float
        The time since the start of the run.
    value : float
        The value of the best selection so far.
    lower_bound : float
        The best lower bound on the optimum so far. Under maximin it equals `value`.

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
    """An algorithm's unchecked answer: its selection, and optionally a bound, a proof and details of the run.

    An algorithm may return this in place of bare column indices. `solve` checks it, and turns it into a `Result`. If
    the algorithm is your own, the `Result` marks its bound as not checked by fkss.

    Parameters
    ----------
    selected : iterable of int
        The selected sets, as distinct column indices.
    bound : float, optional
        A bound on the optimum: from below, or from above under maximin.
    optimal : bool
        Whether the algorithm has proven the selection optimal.
    details : dict, optional
        Any facts about the run. In an experiment, each key becomes a column of the results.
    trace : tuple of TracePoint
        The time, value and bound at each improvement during the run.
    certificate : Certificate, optional
        LP duals that prove the bound, or a weaker one.
    interrupted : bool
        Whether Ctrl-C cut the run short.
    bound_basis : str
        Who vouches for the bound, as in `Result`. For your own algorithm, `solve` puts the algorithm's name here.
    claimed_bound : float, optional
        A bound that is only reported, and affects neither the result's bounds nor its status.
    claimed_by : str, optional
        The solver that gave `claimed_bound`.
    proof : Proof, optional
        A proof of the bound that can be rechecked, as in `Result`.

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
        The selected sets, as ascending column indices.
    labels : list
        Your names for the selected sets.
    value : float
        The largest load, or under maximin the smallest. It is always recomputed from the instance.
    lower_bound : float
        A valid lower bound on the optimum. Under maximin it is the value.
    upper_bound : float
        A valid upper bound on the optimum. Under minimax it is the value, or infinite if the status is "short".
    status : {"optimal", "feasible", "short"}
        "optimal" means proven optimal, and "short" means that fewer than k sets were selected.
    algo : str
        The algorithm and its variant, such as "lll(scale=2, trim)".
    runtime : float
        The seconds that the run took, including the LP relaxation, but not compiling or importing code.
    lp_runtime : float
        The part of `runtime` that a rounding algorithm spent on solving the LP relaxation.
    details : dict
        Facts about the run, whose keys depend on the algorithm. LP rounding algorithms report `lp_method` and
        `guarantee`, searches `iterations`, and external solvers `solver_status`. With `ties="fair"`, `ties_proven` says
        whether the selection is proven best also in its second-worst load, its third-worst, and so on.
    trace : tuple of TracePoint
        Every improvement of the value or the bound, for the anytime algorithms.
    certificate : Certificate or None
        The LP's duals, which prove `lower_bound` or a weaker bound.
    interrupted : bool
        Whether Ctrl-C cut the run short.
    bound_basis : str
        Who vouches for the bound: it is "checked" by fkss, or taken on trust from "cpsat", "highs" or the named
        algorithm.
    claimed_bound : float or None
        A bound that an external solver gave on numbers for which fkss does not trust it. It may be false, and affects
        neither the bounds nor the status.
    claimed_by : str or None
        The solver that gave `claimed_bound`.
    proof : Proof or None
        A proof that can be rechecked, if there is one for a stronger bound than `certificate` proves. A search tree is
        kept only with `proof=True`.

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
        """The number of sets selected. Some LP rounding algorithms select more than k, unless given `trim=True`."""
        return len(self.selected)


def checked_result(
    instance: Instance, outcome: Outcome, *, algo: str, maximin: bool, runtime: float, lp_runtime: float
) -> Result:
    """Check an algorithm's outcome against the instance, and build its `Result`.

    This is the only place that works out a result's value and status. Raise RuntimeError if the selection breaks a
    quota or has more sets than allowed, and RefutedBound if its value is better than the outcome's bound.
    """
    scaled = instance.scaled
    selected = frozen(user_input.selection(outcome.selected, instance.n_sets))
    is_short = len(selected) < instance.k
    if not is_short and (instance.quotas or instance.has_decided_sets) and not scaled.partition.meets_quotas(selected):
        raise RuntimeError(f"{algo} returned a selection that breaks the quotas, or what was included or excluded")
    if len(selected) > instance.k and (maximin or instance.quotas):
        raise RuntimeError(f"{algo} returned {len(selected)} sets where exactly {instance.k} are allowed")

    value = scaled.unit.to_user(scaled.value(selected, maximin))
    # Start from a bound that needs no search. Under maximin, that is the smallest load with all sets selected.
    simplest = scaled.value(np.arange(scaled.n_sets), maximin=True) if maximin else scaled.singleton_bound
    bound, basis = scaled.unit.to_user(simplest), trust.CHECKED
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
    """Return a copy of the result with another selection, which must be at least as good.

    The value and the status are recomputed. The proven bound and its proofs stay.
    """
    bound = result.upper_bound if maximin else result.lower_bound
    outcome = Outcome(selected, bound, bound_basis=result.bound_basis)
    checked = checked_result(instance, outcome, algo=result.algo, maximin=maximin, runtime=0.0, lp_runtime=0.0)
    changed = ("selected", "labels", "value", "lower_bound", "upper_bound", "status")
    return replace(result, **{name: getattr(checked, name) for name in changed})


def is_better(value: float, other: float, maximin: bool) -> bool:
    """Return whether `value` is strictly better than `other`: smaller, or under maximin larger."""
    return value > other if maximin else value < other


def strongest_bound(*results: Result) -> Result:
    """Return the result with the highest lower bound. Ties go to a bound that fkss checked, and then to the first."""
    return max(results, key=lambda result: (result.lower_bound, result.bound_basis == trust.CHECKED))
