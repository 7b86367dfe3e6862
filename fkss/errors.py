"""The errors that fkss raises on purpose."""


class InputError(ValueError):
    """Bad input. The message states the rule and the value received."""


class NotApplicable(InputError):
    """The instance is valid, but this algorithm cannot solve it or cannot honour one of its conditions."""
