"""Size limits. They are checked before anything of that size is allocated."""

from fkss.errors import InputError

MOST_SETS = MOST_ELEMENTS = 50_000_000
MOST_INCIDENCES = 200_000_000
MOST_BYTES = 4 * 2**30


def check_size(where: str, *, elements: float = 0, sets: float = 0, incidences: float = 0) -> None:
    """Refuses a count beyond its limit. `where` starts the message."""
    for name, count, most in (
        ("elements", elements, MOST_ELEMENTS),
        ("sets", sets, MOST_SETS),
        ("incidences", incidences, MOST_INCIDENCES),
    ):
        if count > most:
            shown = f"{int(count):,}" if count < 10**18 else "more than 10^18"
            raise InputError(f"{where}: the limit is {most:,} {name}, got {shown}")
