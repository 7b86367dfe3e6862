"""Timing, and the tables that report it."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any

from tabulate import tabulate


def median_seconds(action: Callable[[], Any], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    return str(tabulate(rows, header, tablefmt="github", disable_numparse=True))
