"""Makes the planned runs in worker processes on this machine."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable
from queue import Empty, SimpleQueue

from experiments.executors.supervision import Limits, Worker
from experiments.plan.tasks import Task
from experiments.store.log import Writer
from experiments.store.records import TaskRecord

Notify = Callable[[TaskRecord], None]
"""A callback that gets each record before it is stored. If it raises, the record is not stored."""

_CHECK_SECONDS = 0.02
# Loaded libraries alone take up to this much, so a worker that holds no more is never replaced.
_IDLE_WORKER_MB = 400
# A run with at least this time limit moves to an idle core, although its instance must then be built again.
_LONG_SECONDS = 5.0
# Short runs are split up if there are more than this. Each worker gets several parts, so that all end together.
_FEW_RUNS = 8
_PARTS_PER_WORKER = 4


def run_locally(
    tasks: list[Task], n_workers: int, limits: Limits, writer: Writer, notify: Notify, seconds: float = math.inf
) -> bool:
    """Make the runs of `tasks` in up to `n_workers` worker processes, and store each run's result.

    Return True if all runs finished, or False if the overall time limit `seconds` passed first. Runs that this limit
    interrupts are normally not stored, so that they can be tried again. But if not a single run finished within
    `seconds`, the interrupted runs are stored as timeouts, since another try would end the same way. All workers are
    stopped before this returns.
    """
    deadline = time.monotonic() + seconds
    pool = _Pool(tasks, n_workers, limits)
    any_run_ended = False
    limits_checked_at = time.monotonic()
    try:
        while pool.has_work():
            pool.hand_out_tasks()
            pool.wait_for_news(_CHECK_SECONDS)
            now = time.monotonic()
            check_limits = now - limits_checked_at >= _CHECK_SECONDS
            if check_limits:
                limits_checked_at = now

            for worker in pool.workers:
                records = list(worker.poll())
                if check_limits and worker.alive:
                    records += worker.enforce_limits()
                any_run_ended |= any(record["kind"] != "instance" for record in records)
                if now > deadline and not any_run_ended and worker.task:
                    records += worker.fail("timeout", "the run outlasted its Slurm array task; raise executor.minutes")
                for record in records:
                    keep_record(record, pool.last_task[worker], writer, notify)
            pool.retire_workers()
            writer.sync()
            if now > deadline:
                return False
        return True
    finally:
        for worker in pool.workers:
            worker.stop()


def keep_record(record: TaskRecord, task: Task, writer: Writer, notify: Notify) -> None:
    """Pass a record to the callback `notify`, and then write it to the store.

    If the record is a run's result, the descriptions of the run's generator and algorithm are stored with it.
    """
    notify(record)
    run = task.runs.get(record["key"])
    writer.write(record, [task.generator, run.spec] if run else [])


class _Pool:
    """A pool of worker processes, with a queue of waiting tasks. A task is an instance with the runs to make on it."""

    def __init__(self, tasks: list[Task], n_workers: int, limits: Limits) -> None:
        self._queue = deque(tasks)
        self._max_workers = n_workers
        self._limits = limits
        self._news: SimpleQueue[None] = SimpleQueue()  # unlike an Event, Ctrl-C cannot leave it half locked
        self.workers: list[Worker] = []
        self.last_task: dict[Worker, Task] = {}
        """The task that each worker was last given, including the runs that it has finished."""

    def has_work(self) -> bool:
        return bool(self._queue) or any(worker.task for worker in self.workers)

    def hand_out_tasks(self) -> None:
        """Give waiting tasks to the idle workers, starting new workers up to the maximum if they are needed."""
        idle = [worker for worker in self.workers if worker.task is None]
        while len(self.workers) < self._max_workers and len(idle) < len(self._queue):
            self.workers.append(Worker(self._limits, self._news))
            idle.append(self.workers[-1])
        for worker in idle[: len(self._queue)]:
            self.last_task[worker] = self._queue.popleft()
            worker.assign(self.last_task[worker])

    def wait_for_news(self, seconds: float) -> None:
        """Wait until any worker sends a message, or for `seconds` at most."""
        with contextlib.suppress(Empty):
            self._news.get(timeout=seconds)
        while not self._news.empty():
            self._news.get()

    def retire_workers(self) -> None:
        """Remove the dead workers from the pool, and stop and remove the idle ones that hold much memory.

        The runs that a dead worker had not started go back to the front of the queue.
        """
        for worker in self.workers:
            if not worker.alive and worker.task and worker.task.runs:
                self._queue.appendleft(worker.task)
            # Memory that an earlier task left behind must not count against the next.
            is_idle = worker.alive and worker.task is None
            if is_idle and worker.memory_mb() > max(self._limits.memory_mb / 2, _IDLE_WORKER_MB):
                worker.stop()
        self.workers = [worker for worker in self.workers if worker.alive]


def spread(tasks: list[Task], n_workers: int) -> list[Task]:
    """Split the tasks (each an instance with its runs) if there are fewer tasks than workers, so that none stays idle.

    Each run with a long time limit becomes a task of its own. If an instance has many short runs, they are divided
    among several tasks. A worker that gets consecutive tasks with the same instance builds it only once.
    """
    if len(tasks) >= n_workers:
        return tasks
    parts = []
    for task in tasks:
        runs = {key: run for key, run in task.runs.items() if run.kind == "run"}
        long = [key for key, run in runs.items() if (run.spec.time_limit or 0) >= _LONG_SECONDS]
        short = [key for key, run in runs.items() if (run.spec.time_limit or 0) < _LONG_SECONDS]
        dealt = short if len(short) > _FEW_RUNS else []
        n_parts = _PARTS_PER_WORKER * n_workers
        parts.append(task.without({*long, *dealt}))
        parts += [task.only({key}) for key in long]
        parts += [task.only(set(dealt[first::n_parts])) for first in range(n_parts)]
    return [part for part in parts if part.runs]
