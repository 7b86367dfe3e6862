"""Timing, and the tables that report it."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tabulate import tabulate


class Measurement(NamedTuple):
    """What one section of the benchmarks has found."""

    text: str
    """For the docs: the figures, as Markdown."""
    targets: dict[str, bool]
    """For the console: each of our targets in words, and whether it is met."""


def median_seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """On the wall clock."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """As Markdown, with every cell as it is given."""
    return str(tabulate(rows, header, tablefmt="github", disable_numparse=True))
