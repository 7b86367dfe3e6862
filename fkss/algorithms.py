"""Finds an algorithm by name, and says what it takes and which conditions it honours.

An algorithm is a function of an instance that returns column indices or an `Outcome`. Its keyword
parameters are its options. `solve` fills in `seed`, `time_limit`, `objective` and `relaxation` where the
function has a parameter of that name.
"""

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from fkss import checks
from fkss.errors import InputError

Algorithm = Callable[..., Any]
_Function = TypeVar("_Function", bound=Algorithm)

CONDITIONS = ("quotas", "base_loads")

# Each name's module and function. Importing a module loads its solver or compiles its kernels.
BUILT_IN = {
    "auto": "fkss.search.auto:auto",
    "brute_force": "fkss.exact.brute_force:brute_force",
    "cpsat": "fkss.exact.cpsat:cpsat",
    "degree_two": "fkss.exact.degree_two:degree_two",
    "greedy": "fkss.search.greedy:greedy",
    "independent": "fkss.rounding.independent:independent",
    "laminar": "fkss.exact.laminar:laminar",
    "lll": "fkss.rounding.lll:lll",
    "local_search": "fkss.search.local_search:local_search",
    "milp": "fkss.exact.milp:milp",
    "pipage": "fkss.rounding.pipage:pipage",
    "random": "fkss.search.random_choice:random_choice",
}


def honours(*conditions: str) -> Callable[[_Function], _Function]:
    """Declares that an algorithm honours "quotas", "base_loads" or both. `solve` refuses it the others."""
    declared = tuple(checks.choice("condition", condition, CONDITIONS) for condition in conditions)

    def declare(function: _Function) -> _Function:
        function.__dict__["honours"] = declared
        return function

    return declare


def prepared_by(prepare: Callable[..., None]) -> Callable[[_Function], _Function]:
    """`solve` calls `prepare` with the instance before it starts the clock, to load code that may have to compile."""

    def declare(function: _Function) -> _Function:
        function.__dict__["_prepare"] = prepare
        return function

    return declare


def prepare(function: Algorithm, instance: object) -> None:
    if hasattr(function, "_prepare"):
        function._prepare(instance)


def is_built_in(function: Algorithm) -> bool:
    return f"{getattr(function, '__module__', '')}:{getattr(function, '__name__', '')}" in BUILT_IN.values()


def load(algo: str | Algorithm) -> Algorithm:
    """The function for a built-in name or for "package.module:function", ready to be timed."""
    if callable(algo):
        return algo
    if not isinstance(algo, str) or ":" not in algo:
        algo = BUILT_IN[checks.choice("algorithm", algo, BUILT_IN)]
        module, _, name = algo.partition(":")
        return getattr(import_module(module), name)
    module, _, name = algo.partition(":")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"cannot import the algorithm {algo!r}: {error}") from error


def parameters(function: Algorithm) -> list[str]:
    """The names of an algorithm's parameters after the instance. "**" stands for any other name."""
    found = list(inspect.signature(function).parameters.values())[1:]
    return ["**" if p.kind is p.VAR_KEYWORD else p.name for p in found if p.kind is not p.VAR_POSITIONAL]
