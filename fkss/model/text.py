"""Names and numbers in messages."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """Such as "1 set" or "2 sets"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shown(value: object) -> str:
    """A number in full, since a rounded bound may be false, or a name that cannot steer the terminal."""
    text = repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def listed(names: Sequence[str], total: int | None = None, most: int = 6) -> str:
    """Such as "a, b and c", or "a, b and 7 more". If `names` are only the first few, `total` says of how many."""
    total = len(names) if total is None else total
    *others, last = (
        names if total <= min(most + 1, len(names)) else [*names[:most], f"{total - len(names[:most]):,} more"]
    )
    return f"{', '.join(others)} and {last}" if others else last
