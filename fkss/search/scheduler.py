"""Shares a few threads among tasks that each do a slice of work at a time."""

import math
import threading
import time
from collections.abc import Callable, Iterator

# A task yields after each slice, with that slice's nominal seconds: a count of work, not a reading of a clock.
# It is charged at least half of them, so yielding some without working gives up its turn.
Task = Iterator[float]

_POLL_SECONDS = 0.01
_GRACE_SECONDS = 0.03


class Scheduler:
    """Always resumes the idle task that has had the least time for its share.

    When `repeatable`, one thread runs and time means nominal seconds, so the order of slices never varies.
    """

    def __init__(self, threads: int, repeatable: bool, finished: threading.Event, deadline: float) -> None:
        self.threads, self.repeatable = 1 if repeatable else threads, repeatable
        self.finished, self.deadline = finished, deadline
        self.watchers: list[Callable[[], None]] = []
        """Called from the waiting thread while the tasks run, and once more after `finished` is set."""
        self._changed = threading.Condition()
        self._idle: list[tuple[float, float, Task]] = []
        self._busy, self._now = 0, 0.0
        self._failure: BaseException | None = None

    def add(self, task: Task, share: float = 1.0, delay: float = 0.0) -> None:
        """The task waits until the others have had `delay` seconds more, unless a thread is free."""
        with self._changed:
            self._idle.append((self._now + delay, share, task))
            self._changed.notify()

    def run(self, report: Callable[[], None]) -> bool:
        """Until `finished`, the deadline, the end of all tasks, or Ctrl-C. Returns whether it was Ctrl-C.

        `report` is called about every 10 ms. If it raises, the tasks are stopped all the same. A thread in the
        middle of a long slice is not waited for. It ends by itself after that slice.
        """
        threads = [threading.Thread(target=self._work, name="fkss") for _ in range(self.threads)]
        interrupted = False
        try:
            for thread in threads:
                thread.start()
            while (left := self.deadline - time.perf_counter()) > 0:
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
            with self._changed:
                self._changed.notify_all()
            self._watch()
            give_up = time.perf_counter() + _GRACE_SECONDS
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join(max(give_up - time.perf_counter(), 0.0))
        if self._failure:
            raise self._failure
        return interrupted

    def _watch(self) -> None:
        for watcher in list(self.watchers):
            watcher()

    def _work(self) -> None:
        try:
            while (entry := self._take()) is not None:
                used, share, task = entry
                started = time.perf_counter()
                nominal = next(task, math.inf)
                seconds = nominal if self.repeatable else max(time.perf_counter() - started, nominal / 2)
                with self._changed:
                    self._busy -= 1
                    if nominal < math.inf:
                        self._idle.append((used + seconds / share, share, task))
                    elif not self._busy and not self._idle:
                        self.finished.set()
        except BaseException as failure:
            self._failure = failure
            self.finished.set()

    def _take(self) -> tuple[float, float, Task] | None:
        with self._changed:
            self._changed.wait_for(lambda: self._idle or self.finished.is_set())
            if self.finished.is_set():
                return None
            entry = self._idle.pop(min(range(len(self._idle)), key=lambda index: self._idle[index][0]))
            self._busy += 1
            self._now = entry[0]
            return entry
