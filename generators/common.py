"""What every family shares: the demand, the weights, and the optional quotas and base loads."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from fkss import InputError, Instance, checks
from fkss.arrays import Floats, Ints
from fkss.io.dataset import memberships

_Family = TypeVar("_Family", bound=Callable[..., Instance])

WEIGHTS = ("equal", "uniform", "heavy_tailed", "log_uniform")


@dataclass(frozen=True, eq=False, repr=False)
class SolvedInstance(Instance):
    """An instance whose optimum is known by construction."""

    optimum: float

    def with_k(self, k: int) -> Instance:
        return Instance(*(getattr(self, field.name) for field in fields(Instance))).with_k(k)


def solved(instance: Instance, optimum: float) -> Instance:
    """Records the optimum, unless quotas or base loads void the argument for it."""
    if instance.conditions:
        return instance
    return SolvedInstance(**{field.name: getattr(instance, field.name) for field in fields(Instance)}, optimum=optimum)


def seedless_when(condition: Callable[[dict[str, Any]], bool]) -> Callable[[_Family], _Family]:
    """Declares for which parameters a family ignores its seed. A sweep then builds that instance only once."""

    def declare(family: _Family) -> _Family:
        family.__dict__["is_seedless"] = condition
        return family

    return declare


def draws_no_extras(parameters: dict[str, Any]) -> bool:
    return (
        parameters.get("weights", "equal") == "equal"
        and not parameters.get("groups")
        and not parameters.get("base_load")
    )


def random_source(seed: int) -> np.random.Generator:
    return np.random.default_rng(checks.whole("seed", seed))


def demand(k: float, n_sets: int) -> int:
    """A whole number is a count. A float up to 1.0 is a share of the sets, rounded, and at least 1."""
    if isinstance(k, float) and 0 < k <= 1:
        return max(1, round(k * n_sets))
    try:
        return checks.whole("k", k, 1, n_sets)
    except InputError:
        raise InputError(f"k must be a count from 1 to {n_sets}, or a share above 0 and up to 1.0, got {k!r}") from None


def distinct_draws(n: int, sizes: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """For each size, that many distinct elements, and the index of the size that each belongs to.

    Sorted draws from a shorter range become distinct when spread out. A random rotation evens out the ends.
    """
    owner = np.repeat(np.arange(len(sizes)), sizes)
    draws = np.sort(owner * n + rng.integers(0, n - sizes[owner] + 1)) % n
    draws += np.arange(len(owner)) + (rng.integers(n, size=len(sizes)) - np.cumsum(sizes) + sizes)[owner]
    return draws % n, owner


def share(name: str, value: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        raise InputError(f"{name} must be a share from 0 to 1, got {value!r}")
    return float(value)


@dataclass(frozen=True)
class Extras:
    """The keywords that every family takes beyond its own."""

    weights: str = "equal"
    spread: int = 100
    """Drawn weights are whole numbers from 1 to this."""
    groups: int = 0
    """Deals the sets into this many groups, each with a quota within a fifth of its share of k."""
    base_load: int = 0
    """Gives a fifth of the elements a base load from 1 to this."""

    @classmethod
    def checked(cls, given: dict[str, Any]) -> "Extras":
        names = [field.name for field in fields(cls)]
        extras = cls(**{checks.choice("option", name, names): value for name, value in given.items()})
        return cls(
            checks.choice("kind of weights", extras.weights, WEIGHTS),
            checks.whole("spread", extras.spread, 1, 10**12),
            checks.whole("groups", extras.groups),
            checks.whole("base_load", extras.base_load, 0, 10**12),
        )

    def draw_weights(self, count: int, rng: np.random.Generator) -> Floats:
        """Heavy-tailed is Pareto with index 1, cut off at `spread`."""
        u, top = rng.random(count), self.spread + 1
        by_kind = {
            "equal": lambda: np.ones(count),
            "uniform": lambda: 1 + u * self.spread,
            "heavy_tailed": lambda: 1 / (1 - u * (1 - 1 / top)),
            "log_uniform": lambda: top**u,
        }
        return np.floor(by_kind[self.weights]())

    def instance(
        self,
        rows: Ints,
        columns: Ints,
        shape: tuple[int, int],
        k: float,
        rng: np.random.Generator,
        weights: Floats | None = None,
    ) -> Instance:
        """Completes a family's memberships. Each extra has a stream of its own, so none disturbs another."""
        (n, m), count = shape, demand(k, shape[1])
        for_weights, for_groups, for_loads = rng.spawn(3)
        more: dict[str, Any] = {}
        if checks.whole("groups", self.groups, 0, m):
            more["groups"] = for_groups.permutation(m) % self.groups
            shares = np.bincount(more["groups"]) * count / m
            more["quotas"] = {g: (math.floor(0.8 * s), math.ceil(1.2 * s)) for g, s in enumerate(shares)}
        if self.base_load:
            burdened = for_loads.permutation(n) < math.ceil(n / 5)
            more["base_loads"] = burdened * for_loads.integers(1, self.base_load + 1, n)
        weights = self.draw_weights(m, for_weights) if weights is None else weights
        return Instance.from_matrix(memberships(rows, columns, shape), count, weights, **more)
