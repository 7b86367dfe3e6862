"""Helpers that inspect other processes: their children, memory use, exit code and output.

They are used for external programs and for the worker processes of the experiments, and work on Windows too. A process
that has ended, or that we may not inspect, counts as using no memory.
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

    By default, a memory page that several processes share is counted in full for each of them. With `shared_once`,
    which is much slower, its size is divided among them. If the operating system cannot do that division, shared pages
    are left out.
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
