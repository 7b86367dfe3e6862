"""The errors that fkss raises on purpose."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message states the rule and the value received."""


class NotApplicable(InputError):
    """The instance is valid, but this algorithm cannot solve it or cannot honour one of its conditions."""


class RefutedBound(RuntimeError):
    """A selection is better than a bound allows. So an algorithm or a solver is wrong, and not the input.

    `selected` holds that selection's column indices.
    """

    def __init__(self, message: str, selected: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.selected = [int(column) for column in selected]


class RefutedBoundWarning(UserWarning):
    """The same, among stored results. They must still open, so it is a warning in Python and an error in a command."""
