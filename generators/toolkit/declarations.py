"""Lets a generator declare an instance's optimum, or that it ignores its seed. Both save time in experiments."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import TypeVar

from fkss import Instance

_Family = TypeVar("_Family", bound=Callable[..., Instance])


@dataclass(frozen=True, eq=False, repr=False)
class SolvedInstance(Instance):
    """An instance whose optimum is known by construction. The function `solved` creates one from an `Instance`.

    Attributes
    ----------
    optimum : float
        The optimal value under the minimax objective.

    Examples
    --------
    >>> from generators.integrality_gap import integrality_gap
    >>> integrality_gap(k=3).optimum
    3.0
    """

    optimum: float


def solved(instance: Instance, optimum: float) -> Instance:
    """Attach a known optimum to an instance, so that experiments need not search for it.

    Parameters
    ----------
    instance : Instance
        The instance that the generator has built.
    optimum : float
        The optimal value under the minimax objective. If a run disproves it, the experiment commands report an error.

    Returns
    -------
    Instance
        A copy with the attribute `optimum`. An instance with quotas, base loads, or included or excluded sets is
        returned unchanged, since these may change its optimum.

    Examples
    --------
    >>> import fkss
    >>> from generators.toolkit import solved
    >>> solved(fkss.Instance.from_matrix([[1, 1, 1]], k=2), optimum=2.0).optimum
    2.0
    """
    if {"quotas", "base_loads"} & set(instance.conditions) or instance.has_decided_sets:
        return instance
    return SolvedInstance(**{field.name: getattr(instance, field.name) for field in fields(Instance)}, optimum=optimum)


def seedless_when(condition: Callable[[Mapping[str, object]], bool]) -> Callable[[_Family], _Family]:
    """Return a decorator that declares for which parameters an instance generator ignores its seed.

    An experiment over several seeds then builds such an instance only once.

    Parameters
    ----------
    condition : callable
        A function that takes the generator's parameters as a dict, and returns whether the seed is ignored.

    Returns
    -------
    callable
        A decorator that records `condition` on the generator function, and returns that same function.

    Examples
    --------
    >>> import fkss
    >>> from generators.toolkit import random_source, seedless_when
    >>> @seedless_when(lambda parameters: parameters["noise"] == 0)
    ... def pair(noise=0, seed=0):
    ...     return fkss.Instance.from_matrix([[1, 1]], 1, weights=1 + noise * random_source(seed).random(2))
    >>> pair.is_seedless({"noise": 0})
    True
    """

    def declare(family: _Family) -> _Family:
        vars(family)["is_seedless"] = condition
        return family

    return declare
