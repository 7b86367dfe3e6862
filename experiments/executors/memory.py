"""Measures a worker process's memory. The worker measures its own peak, and its supervisor watches its current use."""

import contextlib
import re
import sys
import threading
import time
from pathlib import Path
from typing import Self

import psutil

from fkss.external.processes import descendants, total_memory_mb

_CHILD_SCAN_SECONDS = 0.25
_SAMPLE_SECONDS = 0.01


def peak_memory_mb() -> float:
    """Return this process's peak memory in MB, since its start or since a `PeakMemory` last reset it."""
    with contextlib.suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            return int(found[1]) / 1024
    with contextlib.suppress(ImportError):
        import resource  # noqa: PLC0415 (Windows lacks it)

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
    memory = psutil.Process().memory_info()
    return float(getattr(memory, "peak_wset", memory.rss) / 2**20)


class PeakMemory:
    """A context manager that measures this process's peak memory during the `with` block, and stores it in `megabytes`.

    On Linux, the system's record of the peak is reset on entry and read on exit. Other systems cannot reset that
    record, so it helps only if the block sets a new peak. There a thread also samples the memory, which can miss a
    short peak.
    """

    def __init__(self) -> None:
        self.megabytes = 0.0
        self._earlier_peak = 0.0
        self._sampler: threading.Thread | None = None

    def __enter__(self) -> Self:
        try:
            Path("/proc/self/clear_refs").write_bytes(b"5")
        except OSError:
            self._earlier_peak = peak_memory_mb()
            self._ended = threading.Event()
            self._sampler = threading.Thread(target=self._sample, name="memory sampler", daemon=True)
            self._sampler.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._sampler:
            self._ended.set()
            self._sampler.join()
        if (peak := peak_memory_mb()) > self._earlier_peak:
            self.megabytes = max(self.megabytes, peak)

    def _sample(self) -> None:
        process = psutil.Process()
        self.megabytes = total_memory_mb([process])
        while not self._ended.wait(_SAMPLE_SECONDS):
            self.megabytes = max(self.megabytes, total_memory_mb([process]))
        self.megabytes = max(self.megabytes, total_memory_mb([process]))


class ProcessWatch:
    """A monitor of the memory and CPU time of another process and its descendants."""

    def __init__(self, pid: int) -> None:
        self._process = psutil.Process(pid)
        self._children: list[psutil.Process] = []
        self._scanned_at = time.monotonic()

    def megabytes(self, exact_above: float) -> float:
        """Return the resident memory of the process and its descendants, in MB.

        Counting shared pages only once is slow, so that is done only if the plain sum exceeds `exact_above`.
        """
        if time.monotonic() - self._scanned_at > _CHILD_SCAN_SECONDS:
            self._children = descendants(self._process.pid)
            self._scanned_at = time.monotonic()
        own = total_memory_mb([self._process])
        total = own + total_memory_mb(self._children)
        if total == own or total <= exact_above:
            return total
        return max(own, total_memory_mb([self._process, *self._children], shared_once=True))

    def cpu_seconds_of_children(self) -> float:
        """Return the CPU seconds used by the watched process's descendants, including any that they have waited for.

        The list of descendants is not refreshed here. It is the one from the latest call of `megabytes`.
        """
        total = 0.0
        for child in self._children:  # parents come first, so one that ends meanwhile is not counted twice
            with contextlib.suppress(psutil.Error):
                total += sum(child.cpu_times()[:4])
        return total
