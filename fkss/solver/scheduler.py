"""Shares a few threads among subsolvers that each do a slice of work at a time."""

import math
import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial

from fkss import clock, stopping

Subsolver = Generator["float | Job", None, None]
"""A generator that does a slice of work at a time, and then yields that slice's nominal seconds.

Nominal seconds count work, and are no reading of a clock. A slice is charged its real time, but at least half of its
nominal time. The generator yields PASS instead if it has nothing to do yet, or a `Job` to sleep until that has ended.

The run waits for every slice to end. So a slice takes a few milliseconds, or calls `stopping.checkpoint` between its
steps. A subsolver that fails a checkpoint is dropped, and the others go on.
"""
PASS = -1.0
# One that passes waits until the others have had this long, whatever its priority.
_PASSED_SECONDS = 0.001

URGENT = math.inf
"""The priority of a subsolver that keeps its thread until it ends."""

_POLL_SECONDS = 0.01


@dataclass(eq=False)
class Job:
    """A subsolver that has been added to a scheduler."""

    subsolver: Subsolver
    priority: Callable[[], float]
    used: float
    """Its seconds so far, divided by its priority."""
    is_urgent: bool
    awaited: "Job | None" = None
    has_ended: bool = False

    @property
    def is_ready(self) -> bool:
        """Whether it waits for no other job."""
        return self.awaited is None or self.awaited.has_ended


class Scheduler:
    """Always resumes the ready subsolver that has had the least time for its priority.

    When `repeatable`, one thread runs and time means nominal seconds, so the order of slices never varies.
    """

    def __init__(self, threads: int, repeatable: bool, finished: threading.Event, deadline: float) -> None:
        self.threads = 1 if repeatable else threads
        self.repeatable = repeatable
        self.finished = finished
        self.deadline = deadline
        self.watchers: list[Callable[[], None]] = []
        """Called from the waiting thread about every 10 ms, until the last slice has ended."""
        self.elapsed = 0.0
        """The seconds that the subsolvers have been charged, over the threads."""
        self._changed = threading.Condition()
        self._idle: list[Job] = []
        self._n_busy = 0
        self._is_closed = False
        self._last_used = 0.0
        self._failures: list[BaseException] = []

    def add(
        self,
        subsolver: Subsolver,
        priority: float | Callable[[], float] = 1.0,
        after: Job | None = None,
        delay: float = 0.0,
    ) -> Job:
        """Queue a subsolver.

        Parameters
        ----------
        subsolver
            A generator that has not begun.
        priority
            Its share of the time, relative to the others.
        after
            A job that must end first. If that is dropped, this one never runs.
        delay
            It waits until the others have had this many seconds more, unless a thread is free.
        """
        present_priority = priority if callable(priority) else lambda: priority
        with self._changed:
            job = Job(subsolver, present_priority, self._last_used + delay, priority == URGENT, awaited=after)
            self._idle.append(job)
            self._changed.notify()
        return job

    def run(self, report: Callable[[], None]) -> bool:
        """Run the subsolvers until `finished`, the deadline, their end, or Ctrl-C. Return whether it was Ctrl-C.

        `report` is called about every 10 ms. However the run ends, its threads have ended and its subsolvers are
        closed on return. Only Ctrl-C can leave a thread to finish its step, if it comes during a compilation or while
        the last slices are being waited for.
        """
        threads = [threading.Thread(target=self._work, name="fkss") for _ in range(self.threads)]
        interrupted = False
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
        """Wait for the slices that are under way, and close the subsolvers. Return whether Ctrl-C has come."""
        with self._changed:
            self._changed.notify_all()
        for step in (partial(self._join, threads, interrupted), self._watch, self._close_subsolvers):
            try:
                step()
            except KeyboardInterrupt:
                interrupted = True
        return interrupted

    def _join(self, threads: list[threading.Thread], interrupted: bool) -> None:
        for thread in threads:
            # A compilation cannot be stopped, and Ctrl-C must not take many seconds.
            while thread.is_alive() and not (interrupted and clock.is_stopped()):
                self._watch()
                thread.join(_POLL_SECONDS)

    def _close_subsolvers(self) -> None:
        """Free what the unfinished subsolvers hold. They refer back to the scheduler, which would keep it all alive."""
        with self._changed:
            unfinished, self._idle = self._idle, []
            self._is_closed = True
        for job in unfinished:
            job.subsolver.close()

    def _watch(self) -> None:
        for watcher in list(self.watchers):
            watcher()

    def _work(self) -> None:
        try:
            while (job := self._take()) is not None:
                clock.wait_until_running()
                started = clock.now()
                yielded = None
                with stopping.until(self.deadline, self.finished):
                    stopping.checkpoint()  # the run may have ended while the clock stood still
                    yielded = next(job.subsolver, None)
                    job.has_ended = yielded is None
                if yielded is None or not self._put_back(job, yielded, clock.now() - started):
                    self._retire(job)
        except BaseException as failure:
            self._failures.append(failure)
            self.finished.set()

    def _take(self) -> Job | None:
        with self._changed:
            self._changed.wait_for(lambda: self._has_ready_job() or self.finished.is_set())
            if self.finished.is_set():
                return None
            job = min((job for job in self._idle if job.is_ready), key=lambda job: (job.used, not job.is_urgent))
            self._idle.remove(job)
            self._n_busy += 1
            if job.awaited is not None:  # a job that slept gets no extra turns to catch up
                job.awaited = None
                job.used = max(job.used, self._last_used)
            self._last_used = job.used
            return job

    def _put_back(self, job: Job, yielded: "float | Job", seconds: float) -> bool:
        """Charge the job for its slice, and queue it again. Return False if the scheduler has closed meanwhile."""
        with self._changed:
            if self._is_closed:
                return False
            if isinstance(yielded, Job):
                job.awaited = yielded
            else:
                charged = yielded if self.repeatable else max(seconds, yielded / 2)
                self.elapsed += max(charged, 0.0) / self.threads
                job.used += _PASSED_SECONDS if yielded == PASS else charged / job.priority()
            self._idle.append(job)
            self._release_thread()
            return True

    def _retire(self, job: Job) -> None:
        """Close a job that has ended or was dropped, and wake the threads for the jobs that waited for it."""
        job.subsolver.close()
        with self._changed:
            self._changed.notify_all()
            self._release_thread()

    def _release_thread(self) -> None:
        self._n_busy -= 1
        if clock.now() > self.deadline or not (self._n_busy or self._has_ready_job()):
            self.finished.set()

    def _has_ready_job(self) -> bool:
        return any(job.is_ready for job in self._idle)
