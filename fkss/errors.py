"""The exceptions and warnings that fkss defines."""

from collections.abc import Iterable


class InputError(ValueError):
    """The error for bad input. It is a `ValueError`, and its message states the rule and the value received.

    Examples
    --------
    >>> import fkss
    >>> fkss.Instance.from_matrix([[1, 1]], k=3)
    Traceback (most recent call last):
    fkss.errors.InputError: k must be a whole number from 1 to 2, got 3
    """


class NotApplicable(InputError):
    """An `InputError` for a valid instance that the chosen algorithm cannot handle, such as one with quotas.

    Examples
    --------
    >>> import fkss
    >>> fkss.solve(fkss.Instance.from_matrix([[1, 1]], k=1, base_loads=[2]), "lll")
    Traceback (most recent call last):
    fkss.errors.NotApplicable: lll cannot honour base_loads, which this instance has; use auto
    """


class RefutedBound(RuntimeError):
    """A `RuntimeError` raised when a selection's value disproves a bound that an algorithm claimed for the optimum.

    It means that the algorithm is at fault, and not the input.

    Parameters
    ----------
    message : str
        The text of the error, which gives the bound and the selection's value.
    selected : iterable of int
        The selection's column indices. They are kept as a list in the attribute `selected`.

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
    """A warning that stored results contradict each other: one run's selection beats a stored bound on the optimum.

    The Python library only warns, so that the results can still be opened. The command line treats it as an error.
    """


def cannot_load_cpsat(error: ImportError) -> str:
    """Describe a failed import of OR-Tools, with its usual cause."""
    return f"ortools cannot be loaded ({error}); some releases of highspy clash with it if they are imported first"
