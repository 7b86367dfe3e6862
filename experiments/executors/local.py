"""Runs tasks in worker processes on this machine."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from multiprocessing.connection import wait

from experiments.executors.supervision import Limits, Worker
from experiments.store import Writer
from experiments.tasks import Record, Task

_CHECK_SECONDS = 0.02


def run_locally(
    tasks: Iterable[Task],
    n_workers: int,
    limits: Limits,
    writer: Writer,
    notify: Callable[[Record], None],
    seconds: float = math.inf,
) -> bool:
    """Shows each record to `notify`, then stores it. No worker outlives this call.

    Returns False if it stopped after `seconds`. The runs under way then get no record, unless they had all that
    time to themselves: another try would end the same way.
    """
    deadline, any_run_ended = time.monotonic() + seconds, False
    queue, workers = deque(tasks), list[Worker]()
    assigned: dict[Worker, Task] = {}
    checked = time.monotonic()
    try:
        while queue or any(worker.task for worker in workers):
            while len(workers) < n_workers and len(queue) > sum(worker.task is None for worker in workers):
                workers.append(Worker(limits))
            for worker in workers:
                if worker.task is None and queue:
                    assigned[worker] = queue.popleft()
                    worker.assign(assigned[worker])
            wait([worker.connection for worker in workers if worker.task], _CHECK_SECONDS)
            due = time.monotonic() - checked >= _CHECK_SECONDS
            checked = time.monotonic() if due else checked

            out_of_time = time.monotonic() > deadline
            for worker in workers:
                records = list(worker.poll())
                if due and worker.alive:
                    records += worker.enforce_limits()
                any_run_ended |= any(record["kind"] != "instance" for record in records)
                if out_of_time and not any_run_ended and worker.task:
                    records += worker.fail("timeout", "it needs more than a whole task's time; raise executor.minutes")
                for record in records:
                    _keep(record, assigned[worker], writer, notify)
                if not worker.alive and worker.task and worker.task.runs:
                    queue.appendleft(worker.task)
                # Memory that an earlier task left behind must not count against the next.
                if worker.alive and worker.task is None and worker.memory_mb() > max(limits.memory_mb / 2, 400):
                    worker.stop()
            workers = [worker for worker in workers if worker.alive]
            writer.sync()
            if out_of_time:
                return False
        return True
    finally:
        for worker in workers:
            worker.stop()


def _keep(record: Record, task: Task, writer: Writer, notify: Callable[[Record], None]) -> None:
    notify(record)
    run = task.runs.get(record["key"])
    writer.write(record, [task.generator, run.spec] if run else [])
