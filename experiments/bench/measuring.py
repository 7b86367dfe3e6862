"""Helpers that all the benchmarks share: the type of their results, a timer, and a formatter for Markdown tables."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tabulate import tabulate


class Measurement(NamedTuple):
    """The result of one benchmark: its text for the docs, and whether it met its performance targets."""

    text: str
    """The measured figures as Markdown, for the docs."""
    targets: dict[str, bool]
    """Whether each performance target is met, by its description. The targets are printed, and stay out of the docs."""
    summary: Sequence[str] = ()
    """The benchmark's cells in the docs' summary table, after its title. Only solver comparisons have a row there."""


def median_seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """Call `action` `repeats` times, and return the median of the wall-clock times."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Format a Markdown table, without reformatting the numbers in its cells."""
    return str(tabulate(rows, header, tablefmt="github", disable_numparse=True))
