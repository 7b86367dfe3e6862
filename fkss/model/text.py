"""Formatting of names, numbers and lists for messages."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """Return a count with its noun in the singular or plural, such as "1 set" or "2 sets"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shown(value: object) -> str:
    """Format a number or a name for output.

    A float keeps all its digits, because it may be a bound on the optimum, which rounding could make invalid.
    Unprintable characters are escaped, so that a name cannot send control codes to the terminal.
    """
    text = repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def listed(names: Sequence[str], total: int | None = None, most: int = 6) -> str:
    """Join names as "a, b and c". A long list is cut after `most` names, as "a, b and 7 more".

    If `names` holds only the first few of a longer list, `total` gives the full length.
    """
    total = len(names) if total is None else total
    if total > min(most + 1, len(names)):
        names = [*names[:most], f"{total - len(names[:most]):,} more"]
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
