"""The errors that fkss raises on purpose."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. It is a `ValueError`, and its message states the rule and the value received.

    Examples
    --------
    >>> import fkss
    >>> fkss.Instance.from_matrix([[1, 1]], k=3)
    Traceback (most recent call last):
    fkss.errors.InputError: k must be a whole number from 1 to 2, got 3
    """


class NotApplicable(InputError):
    """An `InputError`: the instance is valid, but this algorithm cannot solve it or honour its conditions.

    Examples
    --------
    >>> import fkss
    >>> fkss.solve(fkss.Instance.from_matrix([[1, 1]], k=1, base_loads=[2]), "lll")
    Traceback (most recent call last):
    fkss.errors.NotApplicable: lll cannot honour base_loads, which this instance has; use auto
    """


class RefutedBound(RuntimeError):
    """A `RuntimeError`: a selection is better than a bound allows. So an algorithm is wrong, and not the input.

    Parameters
    ----------
    message : str
        Names the bound and the value.
    selected : iterable of int
        That selection's column indices. They are kept as the list `selected`.

    Examples
    --------
    >>> import fkss
    >>> try:
    ...     fkss.solve(fkss.Instance.from_matrix([[1, 1]], k=1), lambda instance: fkss.Outcome([0], bound=5))
    ... except fkss.RefutedBound as error:
    ...     print(error.selected)
    [0]
    """

    def __init__(self, message: str, selected: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.selected = [int(column) for column in selected]


class RefutedBoundWarning(UserWarning):
    """The same, among stored results. They must still open, so it is a warning in Python and an error in a command."""


def cannot_load_cpsat(error: ImportError) -> str:
    """Describe a failed import of OR-Tools, with its usual cause."""
    return f"ortools cannot be loaded ({error}); some releases of highspy clash with it if they are imported first"
