"""Limits on the size of an instance. They are checked before anything of that size is allocated."""

from fkss.errors import InputError

MAX_SETS = MAX_ELEMENTS = 50_000_000
MAX_INCIDENCES = 200_000_000


def check_size(where: str, *, elements: float = 0, sets: float = 0, incidences: float = 0) -> None:
    """Raise InputError if an instance would have too many elements, sets or incidences.

    `where` names the file or generator, and starts the message.
    """
    for name, count, limit in (
        ("elements", elements, MAX_ELEMENTS),
        ("sets", sets, MAX_SETS),
        ("incidences", incidences, MAX_INCIDENCES),
    ):
        if count > limit:
            shown = f"{int(count):,}" if count < 10**18 else "more than 10^18"
            raise InputError(f"{where}: the limit is {limit:,} {name}, got {shown}")
