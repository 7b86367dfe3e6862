"""Names and numbers in messages."""


def counted(count: int, noun: str) -> str:
    """Such as "1 set" or "2 sets"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shown(value: object) -> str:
    """A number in full, since a rounded bound may be false, or a name that cannot steer the terminal."""
    text = repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
