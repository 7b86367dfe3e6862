"""Two known problems that are Fair k-Set Selection with base loads."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fkss import checks, validation
from fkss.errors import InputError
from fkss.instance import Instance
from fkss.result import Result, TracePoint
from fkss.solving import solve


@dataclass(frozen=True)
class Housing:
    status: Literal["feasible", "infeasible", "undecided"]
    """"infeasible" is proven. "undecided" means that the budget ran out."""
    houses: list[Hashable] | None
    """The k houses to fill, if feasible."""
    result: Result
    """The solver's answer to the instance with base loads C - limit, where C is the highest limit."""


def house_refugees(
    neighbours: Mapping[Any, Iterable[Hashable]], limits: Mapping[Any, int], k: int, **options: Any
) -> Housing:
    """Can k refugees be housed so that no inhabitant has more of them next door than their limit?

    `neighbours` maps each empty house to the inhabitants next to it. Further keywords go to `solve`, except
    `groups` and `quotas`, which describe the houses.
    """
    if not hasattr(limits, "items"):
        raise InputError(f"limits must map each inhabitant to a whole number, got {limits!r}")
    # A limit above k never binds, and would only make the numbers large.
    caps = {
        name: min(checks.whole(f"the limit of {name!r}", limit), checks.whole("k", k)) for name, limit in limits.items()
    }
    highest = max(caps.values(), default=0)
    base_loads = {name: highest - cap for name, cap in caps.items()}
    instance = Instance.from_sets(neighbours, k, base_loads=base_loads, **_conditions(options))
    for name in instance.element_labels:
        if name not in caps:
            raise InputError(f"every inhabitant needs a limit, got none for {name!r}")
    if options.get("algo", "auto") == "auto":
        options["target"] = highest
    result = solve(instance, **options)
    if result.status != "short" and result.value <= highest:
        return Housing("feasible", result.labels[: instance.k], result)
    return Housing("infeasible" if result.lower_bound > highest else "undecided", None, result)


def minimax_approval(
    ballots: Mapping[Any, Iterable[Hashable]] | Iterable[Iterable[Hashable]],
    k: int,
    candidates: Iterable[Hashable] | None = None,
    **options: Any,
) -> Result:
    """The committee of k whose largest Hamming distance to a ballot is least.

    A ballot lists the candidates that a voter approves. `candidates` is needed only if nobody approves some
    of them. The result's value and bounds are Hamming distances, and so are `target` and what `progress` is told.
    Further keywords go to `solve`, except `groups` and `quotas`, which describe the candidates.
    """
    named = ballots.items() if hasattr(ballots, "items") else enumerate(ballots)
    approved = [dict.fromkeys(validation.members(voter, ballot)) for voter, ballot in named]
    mentioned = dict.fromkeys(name for ballot in approved for name in ballot)
    names = list(mentioned if candidates is None else validation.members("candidates", candidates))
    for name in mentioned.keys() - set(names):
        raise InputError(f"a ballot may name only candidates, got {name!r}")
    if not approved:
        raise InputError("minimax approval voting needs at least one ballot, got none")
    # distance = approved + k - 2·(approved members) = approved + 2·(members not approved) - k
    instance = Instance.from_matrix(
        np.array([[name not in ballot for name in names] for ballot in approved], dtype=bool),
        k,
        np.full(len(names), 2),
        base_loads=[len(ballot) for ballot in approved],
        set_labels=names,
        **_conditions(options),
    )
    size, progress = instance.k, options.get("progress")

    def as_distances(point: TracePoint) -> TracePoint:
        return point._replace(value=point.value - size, lower_bound=max(point.lower_bound - size, 0.0))

    if options.get("target") is not None:
        options["target"] = checks.amount("target", options["target"]) + size
    if callable(progress):
        options["progress"] = lambda point: progress(as_distances(point))
    result = solve(instance, **options)
    return replace(
        result,
        value=result.value - result.size,
        lower_bound=max(result.lower_bound - size, 0.0),
        upper_bound=result.upper_bound - size,
        claimed_bound=None if result.claimed_bound is None else max(result.claimed_bound - size, 0.0),
        trace=tuple(map(as_distances, result.trace)),
        certificate=None,
    )


def _conditions(options: dict[str, Any]) -> dict[str, Any]:
    return {name: options.pop(name, None) for name in ("groups", "quotas")}
