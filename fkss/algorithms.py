"""Finds an algorithm by name, and says what it takes and which conditions it honours.

An algorithm is a function of an instance that returns column indices or an `Outcome`. Its keyword
parameters are its options. `solve` fills in `seed`, `time_limit`, `objective` and `relaxation` where the
function has a parameter of that name.
"""

import inspect
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import TYPE_CHECKING, TypeVar

from fkss import checks
from fkss.errors import InputError, NotApplicable, cannot_load_cpsat

if TYPE_CHECKING:
    from fkss.model.instance import Instance
    from fkss.result import Outcome

Algorithm = Callable[..., "Iterable[int] | Outcome"]
_Function = TypeVar("_Function", bound=Algorithm)

CONDITIONS = ("quotas", "base_loads", "burdens")

# Each name's module and function. Importing a module loads its solver, or the compiler.
BUILT_IN = {
    "auto": "fkss.portfolio.auto:auto",
    "branch_and_bound": "fkss.portfolio.branch_and_bound:branch_and_bound",
    "brute_force": "fkss.exact.brute_force:brute_force",
    "buckets": "fkss.rounding.buckets:buckets",
    "cpsat": "fkss.exact.cpsat:cpsat",
    "degree_two": "fkss.exact.degree_two:degree_two",
    "derandomised": "fkss.rounding.derandomised:derandomised",
    "greedy": "fkss.search.greedy:greedy",
    "independent": "fkss.rounding.independent:independent",
    "laminar": "fkss.exact.laminar:laminar",
    "lll": "fkss.rounding.lll:lll",
    "local_search": "fkss.portfolio.local_search:local_search",
    "milp": "fkss.exact.milp:milp",
    "pipage": "fkss.rounding.pipage:pipage",
    "random": "fkss.search.random_choice:random_choice",
}
EXTERNAL = "fkss.external.program:external"
"""The algorithm "external". It is not among ours, since the program that it runs is the user's."""


def honours(*conditions: str) -> Callable[[_Function], _Function]:
    """A decorator that declares which conditions an algorithm honours. `solve` refuses it instances with others.

    Parameters
    ----------
    *conditions : {"quotas", "base_loads", "burdens"}
        The conditions that the algorithm takes into account. One that honours burdens reads `Instance.burdens`, and
        not the matrix and the weights.

    Returns
    -------
    callable
        A decorator that returns the function itself.

    Raises
    ------
    InputError
        If a condition is unknown.

    Examples
    --------
    >>> import fkss
    >>> @fkss.honours("base_loads")
    ... def lightest(instance):
    ...     return instance.weights.argsort()[: instance.k]
    >>> fkss.solve(fkss.Instance.from_matrix([[1, 1]], k=1, weights=[2, 1], base_loads=[3]), lightest).value
    4.0
    """
    declared = tuple(checks.choice("condition", condition, CONDITIONS) for condition in conditions)

    def declare(function: _Function) -> _Function:
        vars(function)["honours"] = declared
        return function

    return declare


def honoured_conditions(function: Algorithm) -> tuple[str, ...]:
    """What `honours` has declared."""
    return getattr(function, "honours", ())


def takes_included_as_base_loads(function: _Function) -> _Function:
    """Declares that one of ours, which refuses base loads in general, can take those that included sets leave."""
    vars(function)["takes_included_as_base_loads"] = True
    return function


def prepared_by(preparation: Callable[["Instance"], None]) -> Callable[[_Function], _Function]:
    """Declares what must be done before the clock starts, such as loading code that may have to compile."""

    def declare(function: _Function) -> _Function:
        vars(function)["fkss_preparation"] = preparation
        return function

    return declare


def prepare(function: Algorithm, instance: "Instance") -> None:
    """Does what `prepared_by` has declared."""
    if preparation := getattr(function, "fkss_preparation", None):
        preparation(instance)


def is_built_in(function: Algorithm) -> bool:
    """Whether it is one of ours, under whatever name it was given."""
    return f"{getattr(function, '__module__', '')}:{getattr(function, '__name__', '')}" in BUILT_IN.values()


def load(algo: str | Algorithm) -> Algorithm:
    """The function for a built-in name or for "package.module:function", ready to be timed."""
    if callable(algo):
        return algo
    if not isinstance(algo, str) or ":" not in algo:
        named = BUILT_IN | {"external": EXTERNAL}
        try:
            return _imported(named[checks.choice("algorithm", algo, named)])
        except ImportError as error:
            if algo != "cpsat":
                raise
            raise NotApplicable(f"cpsat cannot run, since {cannot_load_cpsat(error)}; use auto") from error
    try:
        return _imported(algo)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"cannot import the algorithm {algo!r}: {error}") from error


def parameters(function: Algorithm) -> list[str]:
    """The names of an algorithm's parameters after the instance. "**" stands for any other name."""
    found = list(inspect.signature(function).parameters.values())[1:]
    return ["**" if p.kind is p.VAR_KEYWORD else p.name for p in found if p.kind is not p.VAR_POSITIONAL]


def _imported(target: str) -> Algorithm:
    module, _, name = target.partition(":")
    return getattr(import_module(module), name)
