"""Measurements of other processes, shared by `external` and by the supervisor of the experiments' workers.

This module works on Windows too. A process that has ended, or that we may not inspect, counts as using nothing.
"""

import contextlib
import os
import signal
from collections.abc import Iterable
from typing import IO

import psutil


def descendants(pid: int) -> list[psutil.Process]:
    """Return the children of a process, their children, and so on. A parent comes before its children."""
    with contextlib.suppress(psutil.Error):
        return psutil.Process(pid).children(recursive=True)
    return []


def total_memory_mb(processes: Iterable[psutil.Process], shared_once: bool = False) -> float:
    """Return the total resident memory of these processes, in MB.

    A page that several processes share counts in full for each. With `shared_once` it is divided among them, or left
    out where the system cannot tell how many share it. That is much slower to measure.
    """
    total = 0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            if shared_once:
                memory = process.memory_full_info()
                total += getattr(memory, "pss", memory.uss)
            else:
                total += process.memory_info().rss
    return total / 2**20


def describe_exit(code: int) -> str:
    """Return how a process ended, such as "exited with code 3". A negative code is the signal that killed it."""
    return f"killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"


def output_tail(stream: IO[bytes], max_bytes: int) -> str:
    """Return the last `max_bytes` of the file that holds a process's output, as text without outer whitespace."""
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - max_bytes))
    return stream.read().decode(errors="replace").strip()
