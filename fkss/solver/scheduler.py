"""Shares a few threads among jobs. A job is a generator, and its work between two yields is called a *slice*."""

import contextlib
import math
import threading
from collections.abc import Callable, Generator, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial

from fkss import clock, stopping

Slices = Generator[float | Callable[[], bool], None, None]
"""The work of a job: a generator that does one slice at a time, and then yields that slice's nominal seconds.

Nominal seconds are estimated from a count of operations, and not read from a clock. A slice is charged its real time,
but at least half of its nominal time. The generator may instead yield PASS to give up a turn, or yield a function to
sleep until that function returns True.

The run waits for every slice to end. So a slice takes a few milliseconds, or calls `stopping.checkpoint` between its
steps. A job that fails a checkpoint is dropped, and the others go on.
"""
PASS = -1.0
# A job that passes waits until the others have had this long, whatever its priority.
_PASSED_SECONDS = 0.001

URGENT = math.inf
"""The priority of a job that keeps its thread until it ends."""

_POLL_SECONDS = 0.01


@dataclass
class Statistics:
    """The thread time that one solver component has used, and how often it improved the incumbent and the bound."""

    seconds: float = 0.0
    values: int = 0
    bounds: int = 0


running_statistics: ContextVar[Statistics] = ContextVar("running_statistics")
"""The statistics of the job that this thread is running."""


@dataclass(eq=False)
class _Job:
    slices: Slices
    priority: Callable[[], float]
    used: float
    """The job's seconds so far, divided by its priority."""
    is_urgent: bool
    statistics: Statistics
    sleeps_until: Callable[[], bool] | None = None
    has_passed: bool = False

    @property
    def is_ready(self) -> bool:
        return self.sleeps_until is None or self.sleeps_until()

    @contextlib.contextmanager
    def credited(self) -> Iterator[None]:
        """Return a context in which every improvement of the incumbent or the bound counts in this job's statistics."""
        token = running_statistics.set(self.statistics)
        try:
            yield
        finally:
            running_statistics.reset(token)


class Scheduler:
    """A weighted fair-share scheduler: it resumes the ready job that has had the least time for its priority.

    With `repeatable`, it uses one thread, and charges each job the time that the job estimates from its operation
    count, instead of clock time. The jobs then take their turns in the same order in every run.
    """

    def __init__(self, threads: int, repeatable: bool, finished: threading.Event, deadline: float) -> None:
        self.threads = 1 if repeatable else threads
        self.repeatable = repeatable
        self.finished = finished
        self.deadline = deadline
        self.watchers: list[Callable[[], None]] = []
        """Functions that are called from the waiting thread about every 10 ms, until the last slice has ended."""
        self.elapsed = 0.0
        """The seconds of the run so far. In a repeatable run they are the sum of the slices' nominal seconds."""
        self.max_elapsed = math.inf
        """The run ends once `elapsed` passes this."""
        self._started = clock.now()
        self._changed = threading.Condition()
        self._idle: list[_Job] = []
        self._n_busy = 0
        self._is_closed = False
        self._last_used = 0.0
        self._failures: list[BaseException] = []

    def add(
        self,
        slices: Slices,
        priority: Callable[[], float] = lambda: 1.0,
        delay: float = 0.0,
        statistics: Statistics | None = None,
    ) -> None:
        """Queue a job.

        Parameters
        ----------
        slices
            The job's work, as a generator that has not begun.
        priority
            A function that returns the job's share of the time, relative to the others. It is called after each turn.
        delay
            The job waits until the others have had this many seconds more, unless a thread is free.
        statistics
            Where to add up the job's time and improvements.
        """
        is_urgent = priority() == URGENT
        with self._changed:
            self._idle.append(_Job(slices, priority, self._last_used + delay, is_urgent, statistics or Statistics()))
            self._changed.notify()

    def run(self, report: Callable[[], None]) -> bool:
        """Run the jobs until they have all ended, `finished` is set, the deadline passes or the user presses Ctrl-C.

        Return whether Ctrl-C ended the run. `report` is called about every 10 ms.

        On return, all jobs are closed and all threads have ended, with one exception. If Ctrl-C comes while code is
        being compiled, or while the threads are already being waited for, a thread may finish its step in the
        background.
        """
        threads = [threading.Thread(target=self._work, name="fkss") for _ in range(self.threads)]
        interrupted = False
        if not self._idle:
            self.finished.set()
        try:
            for thread in threads:
                thread.start()
            while (left := self.deadline - clock.now()) > 0:
                if self.finished.wait(min(left, _POLL_SECONDS)):
                    break
                self._watch()
                report()
            self.finished.set()
            report()
        except KeyboardInterrupt:
            interrupted = True
        finally:
            self.finished.set()
            interrupted = self._shut_down(threads, interrupted)
        if self._failures:
            raise self._failures.pop(0)
        return interrupted

    def _shut_down(self, threads: list[threading.Thread], interrupted: bool) -> bool:
        """Wait for the running jobs to yield, and then close all jobs. Return whether the user has pressed Ctrl-C."""
        with self._changed:
            self._changed.notify_all()
        for step in (partial(self._join, threads, interrupted), self._watch, self._close_jobs):
            try:
                step()
            except KeyboardInterrupt:
                interrupted = True
        return interrupted

    def _join(self, threads: list[threading.Thread], interrupted: bool) -> None:
        """Wait for the threads to end. Meanwhile keep calling `self.watchers`, which tell a running CP-SAT to stop."""
        for thread in threads:
            # A compilation cannot be stopped, and Ctrl-C must not take many seconds.
            while thread.is_alive() and not (interrupted and clock.is_stopped()):
                self._watch()
                thread.join(_POLL_SECONDS)

    def _close_jobs(self) -> None:
        """Close the generators of the unfinished jobs, so that their memory is freed at once.

        The jobs and the scheduler refer to each other, and that cycle would otherwise keep the memory in use.
        """
        with self._changed:
            unfinished, self._idle = self._idle, []
            self._is_closed = True
        for job in unfinished:
            _close(job)

    def _watch(self) -> None:
        for watcher in list(self.watchers):
            watcher()

    def _work(self) -> None:
        """Run one worker thread's loop: resume the next job until it yields, and repeat until the run is finished."""
        try:
            while (job := self._take()) is not None:
                clock.wait_until_running()
                started = clock.now()
                yielded = None
                with stopping.until(self.deadline, self.finished), job.credited():
                    stopping.checkpoint()  # the run may have ended while the clock stood still
                    yielded = next(job.slices, None)
                self._end_turn(job, yielded, clock.now() - started)
        except BaseException as failure:
            self._failures.append(failure)
            self.finished.set()

    def _take(self) -> _Job | None:
        """Wait for a job that is ready, and take the one whose turn it is. Return None once the run is finished."""
        with self._changed:
            all_have_passed = all(job.has_passed for job in self._idle if job.is_ready)
            if all_have_passed and not (self.repeatable or self.finished.is_set()):
                self._changed.wait(_PASSED_SECONDS)  # asking them again at once would only slow down the other threads
            while not (ready := [job for job in self._idle if job.is_ready]) and not self.finished.is_set():
                self._changed.wait()
            if self.finished.is_set():
                return None
            job = min(ready, key=lambda job: (job.used, not job.is_urgent))
            self._idle.remove(job)
            self._n_busy += 1
            if job.sleeps_until is not None:  # a job that slept gets no extra turns to catch up
                job.sleeps_until = None
                job.used = max(job.used, self._last_used)
            self._last_used = job.used
            if len(ready) > 1:
                self._changed.notify()
            return job

    def _end_turn(self, job: _Job, yielded: float | Callable[[], bool] | None, seconds: float) -> None:
        """Add the time of a job's last turn to its total, and queue the job again, or close it if it is finished.

        `yielded` is what the job's generator yielded, or None if the generator has ended. The job is also closed if the
        scheduler has shut down.
        """
        with self._changed:
            job.has_passed = yielded == PASS
            job.statistics.seconds += 0.0 if job.has_passed else seconds
            if callable(yielded):
                job.sleeps_until = yielded
            elif yielded is not None:
                charged = yielded if self.repeatable else max(seconds, yielded / 2)
                self.elapsed = self.elapsed + max(charged, 0.0) if self.repeatable else clock.now() - self._started
                job.used += _PASSED_SECONDS if job.has_passed else charged / job.priority()
            goes_on = yielded is not None and not self._is_closed
            if goes_on:
                self._idle.append(job)
            self._n_busy -= 1
            is_spent = clock.now() > self.deadline or self.elapsed > self.max_elapsed
            if is_spent or not (self._n_busy or any(job.is_ready for job in self._idle)):
                self.finished.set()
        if not goes_on:
            _close(job)


def _close(job: _Job) -> None:
    with job.credited():  # greedy reports what it has when it is closed
        job.slices.close()
