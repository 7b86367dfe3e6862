"""One worker process, watched from outside: its time, its memory, and what it says as it dies."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing import Pipe
from pathlib import Path
from typing import NamedTuple

import psutil

from experiments.tasks import ANSWERED, Record, Run, Task

# By default the runs may use this share of the memory that there is.
MEMORY_SHARE = 0.9
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
# Loading code is no part of any run, but must not hang a sweep either. It includes compiling the kernels.
_LOADING_SECONDS = 600.0
_DEFAULT_SECONDS = 600.0
_CHILD_SCAN_SECONDS = 0.25
_LAST_WORDS_BYTES = 6_000
_OF_AN_ANSWER = {
    "value",
    "size",
    "selection",
    "lower_bound",
    "upper_bound",
    "bound_basis",
    "claimed_bound",
    "claimed_by",
}


class Limits(NamedTuple):
    seconds: float | None
    memory_mb: float
    threads: int

    def seconds_for(self, run: Run) -> float:
        """A tight limit is meant for the runs. The baseline has its own budget, and may have to compile."""
        roomy = max(_DEFAULT_SECONDS, 2 * (run.spec.parameters.get("time_limit") or 0))
        return max(roomy, self.seconds or 0) if run.kind == "baseline" else self.seconds or roomy


class Worker:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._output = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (closed in stop)
        self.connection, theirs = Pipe()
        script = Path(__file__).with_name("worker.py")
        # In a session of its own, it never sees the terminal's Ctrl-C, and can be killed with its children.
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(script), str(theirs.fileno()), str(os.getpid())],
            pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(limits.threads)),
            start_new_session=True,
        )
        theirs.close()
        self._watched, self._children = psutil.Process(self._process.pid), list[psutil.Process]()
        self._scanned = self._began = time.monotonic()
        self._stage: list[str] = []
        self.task: Task | None = None
        """The task in hand, with only the runs that have no record yet."""
        self.alive = True
        self._send(sys.path)

    def assign(self, task: Task) -> None:
        self.task, self._stage, self._began = replace(task, runs=dict(task.runs)), [], time.monotonic()
        self._output.truncate(0)
        self._send(task)

    def poll(self) -> Iterator[Record]:
        """The records that have arrived, then those of the runs that the worker's death or a limit ended."""
        try:
            while self.task and self.connection.poll():
                kind, content = self.connection.recv()
                if kind == "record":
                    self.task.runs.pop(content["key"], None)
                    self._stage = []
                    yield self._within_memory(content)
                elif kind == "notice":
                    print(content, file=sys.stderr)
                else:
                    self.task = None if kind == "idle" else self.task
                    self._stage, self._began = content or [], time.monotonic()
        except (EOFError, OSError):
            yield from self.fail(*self._cause_of_death())

    def enforce_limits(self) -> Iterator[Record]:
        if self.task is None or self.connection.poll():
            return
        limit = self._limits.seconds_for(self.task.runs[self._stage[0]]) if self._stage else _LOADING_SECONDS
        if self._process.poll() is not None:
            yield from self.fail(*self._cause_of_death())
        elif time.monotonic() - self._began > limit:
            yield from self.fail("timeout", f"stopped at the limit of {limit:g} s")
        elif (used := self.memory_mb()) > self._limits.memory_mb:
            yield from self.fail("out_of_memory", self._over_memory(used))

    def memory_mb(self) -> float:
        with contextlib.suppress(psutil.Error):
            if time.monotonic() - self._scanned > _CHILD_SCAN_SECONDS:
                self._children, self._scanned = self._watched.children(recursive=True), time.monotonic()
        resident = _megabytes(self._watched)
        total = resident + sum(map(_megabytes, self._children))
        if total == resident or total <= self._limits.memory_mb:
            return total
        # Forked children share pages, which that sum counts once for each. Sorting them out is far slower.
        return max(resident, sum(_megabytes(process, shared_out=True) for process in (self._watched, *self._children)))

    def stop(self) -> None:
        if self.alive:
            self.alive = False
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self.connection.close()
            self._output.close()

    def _send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # a dead worker shows at the next poll
            self.connection.send(message)

    def _within_memory(self, record: Record) -> Record:
        """A peak between two looks from outside counts too."""
        if record.get("status") in ANSWERED and record.get("peak_memory_mb", 0) > self._limits.memory_mb:
            kept = {name: record[name] for name in record.keys() - _OF_AN_ANSWER}
            return kept | {"status": "out_of_memory", "error": self._over_memory(record["peak_memory_mb"])}
        return record

    def _over_memory(self, used: float) -> str:
        return f"used {used:.0f} MB, over the limit of {self._limits.memory_mb:.0f} MB"

    def _cause_of_death(self) -> tuple[str, str]:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=2)
        code = self._process.returncode or 0
        return (
            "crash",
            f"killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}",
        )

    def fail(self, status: str, error: str) -> list[Record]:
        """Ends the worker. The task keeps the runs that have not been tried."""
        assert self.task is not None
        runtime = time.monotonic() - self._began
        if self._process.poll() is None:
            self._process.send_signal(signal.SIGUSR1)  # it answers with its stack
            time.sleep(0.05)
        self._output.seek(max(0, os.fstat(self._output.fileno()).st_size - _LAST_WORDS_BYTES))
        stack = self._output.read().decode(errors="replace")
        self.stop()
        runs = [self.task.runs.pop(key) for key in self._stage or list(self.task.runs)[:1]]
        return [self.task.record(run, status, error=error, traceback=stack, runtime=runtime) for run in runs]


def _megabytes(process: psutil.Process, shared_out: bool = False) -> float:
    """Resident memory. With `shared_out`, a page that several processes share is divided among them."""
    try:
        if not shared_out:
            return float(process.memory_info().rss / 2**20)
        memory = process.memory_full_info()
        return float(getattr(memory, "pss", memory.uss) / 2**20)
    except psutil.Error:
        return 0.0
