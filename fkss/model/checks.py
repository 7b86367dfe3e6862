"""Checks of single arguments. Each returns the value in its plain Python type, or raises an InputError."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from fkss.errors import InputError


def whole(name: str, value: object, least: int = 0, most: int | None = None) -> int:
    """A whole number from `least` to `most`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        value = int(value)
        if least <= value and (most is None or value <= most):
            return value
    rule = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {rule}, got {value!r}")


def positive(name: str, value: object) -> float:
    """A finite number above 0."""
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf:
        return float(value)
    raise InputError(f"{name} must be a finite number above 0, got {value!r}")


def amount(name: str, value: object) -> float:
    """A finite number of at least 0."""
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf:
        return float(value)
    raise InputError(f"{name} must be a finite number of at least 0, got {value!r}")


def share(name: str, value: object) -> float:
    """A number from 0 to 1. Generators of your own may use it too.

    Parameters
    ----------
    name : str
        The parameter's name, for the message.
    value : object
        What was given for it.

    Returns
    -------
    float

    Raises
    ------
    InputError
        If it is anything else.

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
    """True or False, and not a string such as "false", which Python would take as true."""
    if value in (True, False):
        return bool(value)
    raise InputError(f"{name} must be true or false, got {value!r}")


def choice(name: str, value: object, valid: Collection[str]) -> str:
    """One of the `valid` names."""
    if isinstance(value, str) and value in valid:
        return value
    raise InputError(f"unknown {name} {value!r}; the valid ones are: {', '.join(valid)}")


def objective(value: object) -> str:
    """The name of one of the two objectives."""
    return choice("objective", value, ("minimax", "maximin"))
