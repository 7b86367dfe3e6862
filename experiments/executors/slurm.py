"""Runs tasks as a Slurm job array, through submitit. Each array task writes its own log to the store."""

import contextlib
import math
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from experiments.executors.local import run_locally
from experiments.executors.supervision import Limits
from experiments.provenance import machine
from experiments.store import Store, Writer
from experiments.tasks import Record, Task
from fkss import InputError, checks

# Slurm's default MaxArraySize allows one more.
_MOST_ARRAY_TASKS = 1000
# What a run without a time limit is assumed to take, and the share of a task's time that packing plans for.
_ASSUMED_SECONDS, _PLANNED_SHARE = 2.0, 0.5
_POLL_SECONDS = 1.0
# A shared file system may show a finished task's last lines late.
_SETTLING_POLLS = 5


def run_on_slurm(
    tasks: list[Task],
    settings: dict[str, Any],
    limits: Limits,
    store: Store,
    session: Record,
    writer: Writer,
    notify: Callable[[Record], None],
) -> None:
    """Waits for the array. A run that has no record when the array has left the queue is recorded as lost."""
    minutes = checks.whole("executor.minutes", settings["minutes"], 1)
    packs = pack(
        tasks, checks.whole("executor.runs_per_task", settings["runs_per_task"], 1), 60 * minutes * _PLANNED_SHARE
    )
    job = _submit(packs, settings, limits, store, session)
    print(f"Submitted Slurm job {job}: {len(packs)} array tasks, with logs in {store.out / 'slurm'}", flush=True)
    waiting = {key: task for task in tasks for key in task.runs}
    settling = _SETTLING_POLLS
    try:
        while waiting and settling:
            time.sleep(_POLL_SECONDS)
            settling = _SETTLING_POLLS if _is_queued(job) else settling - 1
            for record in store.refresh():
                if record["kind"] == "instance" or waiting.pop(record["key"], None):
                    notify(record)
    except BaseException:
        subprocess.run(["scancel", job], check=False)
        raise
    for key, task in waiting.items():
        error = f"Slurm job {job} ended before this run did: it was cancelled, pre-empted or out of time"
        record = task.record(task.runs[key], "lost", error=error)
        notify(record)
        writer.write(record, [task.generator, task.runs[key].spec])


def pack(tasks: list[Task], most_runs: int, most_seconds: float) -> list[list[Task]]:
    """Fills array tasks in order. The runs on one instance stay together."""
    packs: list[list[Task]] = []
    runs, seconds = math.inf, 0.0
    for task in tasks:
        needed = sum(run.spec.parameters.get("time_limit") or _ASSUMED_SECONDS for run in task.runs.values())
        if runs + len(task.runs) > most_runs or seconds + needed > most_seconds:
            packs.append([])
            runs, seconds = 0, 0.0
        packs[-1].append(task)
        runs, seconds = runs + len(task.runs), seconds + needed
    joined = math.ceil(len(packs) / _MOST_ARRAY_TASKS)
    return [[task for each in packs[first : first + joined] for task in each] for first in range(0, len(packs), joined)]


def _submit(packs: list[list[Task]], settings: dict[str, Any], limits: Limits, store: Store, session: Record) -> str:
    try:
        import submitit
    except ImportError:
        raise InputError("executor=slurm needs submitit: install fkss with its slurm extra") from None
    if not shutil.which("sbatch"):
        raise InputError("executor=slurm needs sbatch, which is not on the PATH; use executor=local")
    executor = submitit.SlurmExecutor(store.out.resolve() / "slurm")
    parameters = {
        "job_name": "fkss",
        "partition": settings["partition"],
        "time": settings["minutes"],
        "mem": f"{round(1024 * settings['memory_gb'])}M",
        "cpus_per_task": limits.threads,
        "array_parallelism": checks.whole("executor.parallel_tasks", settings["parallel_tasks"], 1),
        "signal_delay_s": 5,
        "additional_parameters": dict(settings["sbatch"]),
    }
    executor.update_parameters(**{name: value for name, value in parameters.items() if value is not None})
    out = str(store.out.resolve())
    try:
        with executor.batch():
            jobs = [executor.submit(_run_pack, tasks, limits, out, session) for tasks in packs]
    except submitit.core.utils.FailedJobError as error:
        raise InputError(f"Slurm refused the job: {str(error).strip()}") from None
    return str(jobs[0].job_id).partition("_")[0]


def _run_pack(tasks: list[Task], limits: Limits, out: str, session: Record) -> None:
    # submitit ignores SIGTERM and would requeue at the time limit. Ending at once leaves both to a resume.
    for signal_number in (signal.SIGTERM, signal.SIGUSR2):
        signal.signal(signal_number, lambda *_: sys.exit(1))
    sys.path += session["import_path"]
    if os.environ.get("SLURM_RESTART_COUNT"):
        finished = Store(out).finished()
        tasks = [left for task in tasks if (left := task.without(finished)).runs]
    with contextlib.closing(Writer(out, session | machine())) as writer:
        run_locally(tasks, 1, limits, writer, lambda _: None)


def _is_queued(job: str) -> bool:
    """Asks squeue, since sacct is missing on clusters without accounting. No answer is not an ending."""
    try:
        listing = subprocess.run(
            ["squeue", "--noheader", "--format=%i", f"--jobs={job}"], capture_output=True, text=True, timeout=60
        )
    except subprocess.TimeoutExpired:
        return True
    return bool(listing.stdout.strip()) if listing.returncode == 0 else "Invalid job id" not in listing.stderr
