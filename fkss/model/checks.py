"""Functions that validate one argument each, such as a whole number or a flag.

Each returns the value as a plain Python type, or raises an InputError. `name` is the argument's name in the message.
"""

import math
from collections.abc import Collection
from numbers import Integral, Real

from fkss.errors import InputError


def whole(name: str, value: object, least: int = 0, most: int | None = None) -> int:
    """Return `value` as an int, or raise InputError unless it is a whole number from `least` to `most`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        value = int(value)
        if least <= value and (most is None or value <= most):
            return value
    rule = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {rule}, got {value!r}")


def positive(name: str, value: object) -> float:
    """Return `value` as a float, or raise InputError unless it is a finite number above 0."""
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf:
        return float(value)
    raise InputError(f"{name} must be a finite number above 0, got {value!r}")


def amount(name: str, value: object) -> float:
    """Return `value` as a float, or raise InputError unless it is a finite number of at least 0."""
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf:
        return float(value)
    raise InputError(f"{name} must be a finite number of at least 0, got {value!r}")


def share(name: str, value: object) -> float:
    """Return `value` as a float, or raise InputError unless it is a number from 0 to 1.

    Use this to check a parameter, such as a probability, when you write your own instance generator.

    Parameters
    ----------
    name : str
        The parameter's name, for the message.
    value : object
        The value to check.

    Returns
    -------
    float

    Raises
    ------
    InputError
        If the value is not a number from 0 to 1.

    Examples
    --------
    >>> from generators.toolkit import share
    >>> share("focus", 1)
    1.0
    """
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 1:
        return float(value)
    raise InputError(f"{name} must be a share from 0 to 1, got {value!r}")


def flag(name: str, value: object) -> bool:
    """Return `value` as a bool, or raise InputError unless it equals True or False.

    This refuses a string such as "false", which Python would take as true.
    """
    if value in (True, False):
        return bool(value)
    raise InputError(f"{name} must be true or false, got {value!r}")


def choice(name: str, value: object, valid: Collection[str]) -> str:
    """Return `value` if it is one of the `valid` names. Otherwise raise an InputError that lists them."""
    if isinstance(value, str) and value in valid:
        return value
    raise InputError(f"unknown {name} {value!r}; the valid ones are: {', '.join(valid)}")


def objective(value: object) -> str:
    """Return `value` if it is "minimax" or "maximin". Otherwise raise InputError."""
    return choice("objective", value, ("minimax", "maximin"))
