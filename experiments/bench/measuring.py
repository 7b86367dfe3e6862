"""What all benchmark sections share: their result type, a timer and the table format."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tabulate import tabulate


class Measurement(NamedTuple):
    """The result of one section of the benchmarks."""

    text: str
    """The measured figures as Markdown, for the docs."""
    targets: dict[str, bool]
    """Whether each performance target is met, by its description. The targets are printed, and stay out of the docs."""
    summary: Sequence[str] = ()
    """The cells of the section's row in the summary table, after its title. Only the studies have such a row."""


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
