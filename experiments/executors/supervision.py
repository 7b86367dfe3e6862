"""Starts a worker process and supervises it: enforces its time and memory limits, and records why it died."""

import contextlib
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from queue import SimpleQueue
from typing import NamedTuple, cast

import psutil

from experiments.executors import worker
from experiments.executors.channel import Channel, Notice, StageBegun, TaskDone, WorkerGone
from experiments.executors.memory import ProcessWatch
from experiments.plan.tasks import Run, Task
from experiments.store.records import ANSWERED, Findings, RunRecord, TaskRecord, run_record
from fkss.external.processes import descendants, describe_exit, output_tail

MEMORY_SHARE = 0.9
"""The share of the available memory that the runs may use by default."""
_DEFAULT_SECONDS = 600.0
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
# Loading code is no part of any run, but must not hang a sweep either. It includes Numba's compilation.
_LOADING_SECONDS = 600.0
_CPU_TICK_SECONDS = 0.1
_LAST_OUTPUT_BYTES = 6_000
_ANSWER_FIELDS = (
    "value",
    "size",
    "selection",
    "lower_bound",
    "upper_bound",
    "bound_basis",
    "claimed_bound",
    "claimed_by",
)


class Limits(NamedTuple):
    """The hard limits on one worker process, which its supervisor enforces from outside."""

    seconds: float | None
    """The wall-clock limit on each run, or None for the default that `seconds_for` works out."""
    memory_mb: float
    threads: int

    def seconds_for(self, run: Run) -> float:
        """Return the wall-clock seconds after which a run is killed.

        Unless the user set a limit, this is 600, or twice the algorithm's time limit if that is more. A baseline run,
        which searches for the optimum, gets at least this default even if the user's limit is lower, since it has its
        own budget and may have to wait for Numba to compile.
        """
        default = max(_DEFAULT_SECONDS, 2 * (run.spec.time_limit or 0))
        if self.seconds is None:
            return default
        return max(default, self.seconds) if run.kind == "baseline" else self.seconds

    def cpu_seconds_for(self, run: Run) -> float:
        """Return the total CPU seconds that a run's child processes may use.

        For an external program, this is the wall-clock limit times `threads`, so that it gains no time by starting more
        processes. Other runs have no such limit, and get infinity.
        """
        return self.seconds_for(run) * self.threads if run.spec.is_external else math.inf


class Worker:
    """The supervisor's handle on one worker process, which the constructor starts.

    Whenever the worker sends a message, a None is put into the queue `news`, to wake the supervisor to call `poll`.

    Attributes
    ----------
    task
        The instance that the worker is working on, with its unfinished runs, or None while the worker is idle.
    """

    def __init__(self, limits: Limits, news: SimpleQueue[None]) -> None:
        self._limits = limits
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (closed in stop)
        # In a process group of its own, it never sees the terminal's Ctrl-C, and can be killed with its children.
        self._process = subprocess.Popen(
            [sys.executable, "-P", worker.__file__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(limits.threads)),
            start_new_session=True,  # Windows ignores this, and has the flag below
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        self._channel = Channel(self._process.stdin, self._process.stdout, news)
        self._watch = ProcessWatch(self._process.pid)
        self.task: Task | None = None
        self.alive = True
        self._stage_keys: list[str] = []
        self._stage_began = time.monotonic()
        self._channel.send(sys.path)

    def assign(self, task: Task) -> None:
        """Send a task to this worker, which must be idle."""
        self.task = replace(task, runs=dict(task.runs))
        self._begin_stage([])
        self._output.seek(0)  # on Windows the worker writes at this position, and not at the end
        self._output.truncate()
        self._channel.send(task)

    def poll(self) -> Iterator[TaskRecord]:
        """Handle the worker's waiting messages, and yield those that are records to store, such as the results of runs.

        If the worker has died, also yield a `crash` record for each run that it was working on.
        """
        while self.task and (message := self._channel.receive()) is not None:
            if isinstance(message, Notice):
                print(message.text, file=sys.stderr)
            elif isinstance(message, StageBegun):
                self._begin_stage(message.keys)
            elif isinstance(message, TaskDone):
                self.task = None
            elif isinstance(message, WorkerGone):
                yield from self.fail("crash", self._cause_of_death())
            else:
                self.task.runs.pop(message["key"], None)
                self._begin_stage([])  # what follows a record is the loading of the next run's code
                yield self._within_memory(message)

    def enforce_limits(self) -> list[RunRecord]:
        """Kill the worker if it has passed a limit, and return the records of the runs that fail as a result."""
        failure = self._failure(self.task) if self.task else None
        # A message on its way may say that the stage has ended in time.
        return self.fail(*failure) if failure and self._channel.is_silent() else []

    def memory_mb(self) -> float:
        """Return the memory that the worker and its child processes use now, in MB."""
        return self._watch.megabytes(exact_above=self._limits.memory_mb)

    def fail(self, status: str, error: str) -> list[RunRecord]:
        """Kill the worker, and return a record with this status and error for each run that it was working on.

        The runs that it had not started stay in `self.task`, so that another worker can make them.
        """
        assert self.task is not None
        runtime = time.monotonic() - self._stage_began
        if worker.STACK_SIGNAL and self._process.poll() is None:
            self._process.send_signal(worker.STACK_SIGNAL)
            time.sleep(0.05)
        stack = output_tail(self._output, _LAST_OUTPUT_BYTES)
        self.stop()
        # A failure while code loads is charged to the next run, or the same task would be tried for ever.
        keys = self._stage_keys or list(self.task.runs)[:1]
        if keys and self.task.runs[keys[0]].spec.is_external and status != "crash":
            stack = ""  # it would show only that we were waiting for the program
        findings: Findings = {"status": status, "error": error, "traceback": stack, "runtime": runtime}
        return [run_record(self.task, self.task.runs.pop(key), findings) for key in keys]

    def stop(self) -> None:
        """Kill the worker process and its children, and close its pipes."""
        if self.alive:
            self.alive = False
            _kill_with_descendants(self._process)
            self._process.wait()
            self._channel.close()
            self._output.close()

    def _begin_stage(self, keys: list[str]) -> None:
        self._stage_keys = keys
        self._stage_began = time.monotonic()

    def _failure(self, task: Task) -> tuple[str, str] | None:
        """Return the status and error to record if the worker has died or passed a limit, and otherwise None."""
        run = task.runs[self._stage_keys[0]] if self._stage_keys else None
        limit = self._limits.seconds_for(run) if run else _LOADING_SECONDS
        if self._process.poll() is not None:
            return "crash", self._cause_of_death()
        if time.monotonic() - self._stage_began > limit:
            return "timeout", f"stopped at the limit of {limit:g} s"
        cpu_limit = self._limits.cpu_seconds_for(run) if run else math.inf
        if cpu_limit < math.inf and self._watch.cpu_seconds_of_children() > cpu_limit + _CPU_TICK_SECONDS:
            return "timeout", f"stopped at the limit of {cpu_limit:g} s of processor time"
        if (used := self.memory_mb()) > self._limits.memory_mb:
            return "out_of_memory", self._over_memory(used)
        return None

    def _within_memory(self, record: TaskRecord) -> TaskRecord:
        """Return the record, turned into an out_of_memory failure if the run's own measured peak passed the limit.

        This catches a short peak between two of the supervisor's checks.
        """
        if record["kind"] == "instance" or record["status"] not in ANSWERED:
            return record
        if (peak := record.get("peak_memory_mb", 0)) <= self._limits.memory_mb:
            return record
        failed = cast(RunRecord, {name: value for name, value in record.items() if name not in _ANSWER_FIELDS})
        return failed | {"status": "out_of_memory", "error": self._over_memory(peak)}

    def _over_memory(self, used: float) -> str:
        return f"used {used:.0f} MB, over the limit of {self._limits.memory_mb:.0f} MB"

    def _cause_of_death(self) -> str:
        """Wait briefly for the dying worker to end, and return a description of its exit code or signal."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=2)
        return describe_exit(self._process.returncode or 0)


def _kill_with_descendants(process: subprocess.Popen[bytes]) -> None:
    """Kill a process and all the processes that it started, by killing its process group.

    Windows has no such groups, so there the process tree is walked instead. That misses any process whose parent has
    already ended.
    """
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        return
    children = descendants(process.pid)
    process.kill()
    for child in children:
        with contextlib.suppress(psutil.Error):
            child.kill()
