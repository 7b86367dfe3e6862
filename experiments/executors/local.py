"""Runs tasks in worker processes on this machine."""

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
# A run with at least this time limit is worth building its instance again, to use an idle core.
_LONG_SECONDS = 5.0
# Short runs are split up if there are more than this. Each worker gets several parts, so that all end together.
_FEW_RUNS = 8
_PARTS_PER_WORKER = 4


def run_locally(
    tasks: list[Task], n_workers: int, limits: Limits, writer: Writer, notify: Notify, seconds: float = math.inf
) -> bool:
    """Run the tasks in up to `n_workers` worker processes, and store a record for each run.

    Return True when all are done, or False if it stopped after `seconds`. The runs under way then get no record, so
    that they can be tried again. But if no run ended in all that time, they are recorded as timeouts, since another try
    would end the same way. No worker outlives this call.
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
    """Pass a record to `notify`, and then store it, with the generator and the algorithm of its run."""
    notify(record)
    run = task.runs.get(record["key"])
    writer.write(record, [task.generator, run.spec] if run else [])


class _Pool:
    """A queue of waiting tasks, and the worker processes that carry them out."""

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
        """Drop the dead workers, and the idle ones that hold much memory.

        A dead worker's untried runs are queued first.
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
    """Split the tasks into smaller ones if there are fewer tasks than workers, so that no worker stays idle.

    Each long run becomes a task, and many short runs are dealt out into several. A worker that gets several parts of
    one task in a row builds the instance only once.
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
