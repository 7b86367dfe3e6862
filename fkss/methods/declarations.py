"""Decorators by which an algorithm tells `solve` which instances it supports, and what to prepare before timing it.

An algorithm is a function of an instance that returns the selected sets' indices or an `Outcome`. Its keyword
parameters are its options. `solve` fills in `seed`, `time_limit`, `objective` and `relaxation` if the function has such
a parameter.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, TypeVar

from fkss.model import checks

if TYPE_CHECKING:
    from fkss.model.instance import Instance
    from fkss.result import Outcome

Algorithm = Callable[..., "Iterable[int] | Outcome"]
_Function = TypeVar("_Function", bound=Algorithm)

CONDITIONS = ("quotas", "base_loads", "burdens")


def honours(*conditions: str) -> Callable[[_Function], _Function]:
    """Declare which conditions of an instance an algorithm supports: quotas, base loads, or per-element burdens.

    `solve` refuses to run the algorithm on an instance that has one of these conditions, unless it is declared here.

    Parameters
    ----------
    *conditions : {"quotas", "base_loads", "burdens"}
        The conditions that the algorithm takes into account. An algorithm that declares "burdens" must read
        `Instance.burdens`, instead of the 0/1 matrix and the sets' weights.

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
    return _setting("honours", declared)


def honoured_conditions(function: Algorithm) -> tuple[str, ...]:
    """Return the conditions that an algorithm has declared with `honours`, or none if it has no such decorator."""
    return getattr(function, "honours", ())


def takes_included_as_base_loads(function: _Function) -> _Function:
    """Declare that `solve` may turn the sets that a user forces into the selection into base loads for this algorithm.

    This is for a built-in algorithm that can handle such base loads, although it does not support base loads in
    general.
    """
    vars(function)["takes_included_as_base_loads"] = True
    return function


def prepared_by(preparation: Callable[["Instance"], None]) -> Callable[[_Function], _Function]:
    """Declare a function that `solve` calls on the instance before it starts timing the decorated algorithm.

    A typical `preparation` loads code that may have to be compiled.
    """
    return _setting("fkss_preparation", preparation)


def prepare(function: Algorithm, instance: "Instance") -> None:
    """Run the preparation that an algorithm has declared with `prepared_by`, if it has one."""
    if preparation := getattr(function, "fkss_preparation", None):
        preparation(instance)


def options_checked_by(check: Callable[[Mapping[str, object]], None]) -> Callable[[_Function], _Function]:
    """Declare a function that validates an algorithm's options, so that an experiment can reject bad ones up front."""
    return _setting("fkss_check", check)


def check_options(function: Algorithm, options: Mapping[str, object]) -> None:
    """Raise InputError if the check that the algorithm declared with `options_checked_by` refuses these options."""
    if check := getattr(function, "fkss_check", None):
        check(options)


def _setting(name: str, value: object) -> Callable[[_Function], _Function]:
    """Return a decorator that sets an attribute on a function, and returns the function itself."""

    def declare(function: _Function) -> _Function:
        vars(function)[name] = value
        return function

    return declare
