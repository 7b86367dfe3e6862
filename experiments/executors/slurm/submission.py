"""Submits the planned runs as Slurm job arrays, and follows their progress by reading the results that they store."""

import math
import sys
import time
import uuid

from experiments.executors.local import Notify, keep_record
from experiments.executors.slurm.array_task import ArrayTask
from experiments.executors.slurm.commands import Job, sbatch_options, seconds_in, submit
from experiments.executors.slurm.packing import pack
from experiments.executors.supervision import Limits
from experiments.plan.settings import SlurmSettings
from experiments.plan.tasks import Task
from experiments.store.contents import Store
from experiments.store.log import Writer
from experiments.store.records import run_record
from fkss import InputError

# This fits Slurm's default MaxArraySize of 1001.
_MAX_ARRAY_TASKS = 1000
# A batch is planned to take this share of its array task's time limit.
_PLANNED_SHARE = 0.5
_READ_SECONDS = 1.0
# squeue slows the whole cluster, so it is called only after this long without a new record, and ever less often.
_FIRST_SILENCE_SECONDS = 10.0
_MAX_SILENCE_SECONDS = 120.0
# A shared file system may show a finished task's last lines late.
_SETTLING_SECONDS = 5.0
# Once the job has ended, a store that stays unreadable for this long is an error.
_PATIENCE_SECONDS = 300.0


def run_on_slurm(
    tasks: list[Task], settings: SlurmSettings, limits: Limits, store: Store, writer: Writer, notify: Notify
) -> None:
    """Submit the runs of `tasks` as a Slurm job array, and wait until every run has a stored result or failure.

    One array is usually enough. Runs that exceed the maximum size of an array, or that are left over when an array task
    reaches its time limit, are submitted in a further array.
    """
    out = store.out.resolve()
    logs = out / "slurm"
    seconds_per_run = 0.0
    while tasks:
        name = f"fkss-{uuid.uuid4().hex[:8]}"
        options = sbatch_options(settings, limits.threads, name)
        seconds = seconds_in(options.get("time"))
        # Batches may be half empty, and should still fit into one array.
        max_runs = max(settings.runs_per_task, math.ceil(2 * sum(len(task.runs) for task in tasks) / _MAX_ARRAY_TASKS))
        batches = pack(tasks, max_runs, _PLANNED_SHARE * seconds, seconds_per_run)
        array = [
            ArrayTask(each, limits, seconds, out, writer.provenance, logs / f"{name}-{index}.out-of-time")
            for index, each in enumerate(batches[:_MAX_ARRAY_TASKS])
        ]
        job = submit(array, options, settings.parallel_tasks, logs)
        print(f"Submitted Slurm job {job.id}: {len(array)} array tasks, with logs in {store.out / 'slurm'}", flush=True)
        watch = _Watch(job, array, store, notify)
        try:
            watch.wait()
        except (KeyboardInterrupt, InputError):  # only the user's own wish or mistake ends the job
            job.cancel()
            raise
        error = f"Slurm job {job.id} ended before this run did: it was cancelled, pre-empted or killed"
        for task in watch.unfinished(ran_out_of_time=False):
            for run in task.runs.values():
                keep_record(run_record(task, run, {"status": "lost", "error": error}), task, writer, notify)
        seconds_per_run = max(seconds_per_run, watch.seconds_per_run())
        tasks = watch.unfinished(ran_out_of_time=True) + [task for each in batches[_MAX_ARRAY_TASKS:] for task in each]


class _Watch:
    """A monitor of one Slurm job array, which follows its progress by the records that appear in the store."""

    def __init__(self, job: Job, array: list[ArrayTask], store: Store, notify: Notify) -> None:
        self._job = job
        self._array = array
        self._store = store
        self._notify = notify
        self._place_of = {key: place for place, each in enumerate(array) for task in each.tasks for key in task.runs}
        """The index of the array task of each run that has no record yet, by the run's key."""
        self._out_of_time: set[int] = set()
        self._read_error: OSError | None = None

    def wait(self) -> None:
        """Wait until every array task has finished its runs or run out of time, or until the job has left the queue."""
        silence = _FIRST_SILENCE_SECONDS
        heard = time.monotonic()
        while any(place not in self._out_of_time for place in self._place_of.values()):
            time.sleep(_READ_SECONDS)
            if self._read():
                heard = time.monotonic()
            elif time.monotonic() - heard >= silence:
                if not self._job.is_queued():
                    self._read_the_rest()
                    return
                silence = min(2 * silence, _MAX_SILENCE_SECONDS)
                heard = time.monotonic()

    def unfinished(self, ran_out_of_time: bool) -> list[Task]:
        """Return the runs that have no stored result yet, grouped by instance.

        If `ran_out_of_time` is True, look only at the Slurm array tasks that stopped at their time limit. If it is
        False, look only at the other array tasks.
        """
        chosen = [each for place, each in enumerate(self._array) if (place in self._out_of_time) == ran_out_of_time]
        tasks = [task.only(self._place_of) for each in chosen for task in each.tasks]
        return [task for task in tasks if task.runs]

    def seconds_per_run(self) -> float:
        """Return the mean time of a run in the array tasks that ran out of time, or 0 if none did."""
        stopped = [self._array[place] for place in self._out_of_time]
        n_ended = sum(key not in self._place_of for each in stopped for task in each.tasks for key in task.runs)
        return sum(each.seconds for each in stopped) / max(n_ended, 1)

    def _read_the_rest(self) -> None:
        """Read the last records after the job has ended, retrying for a while if the store cannot be read."""
        time.sleep(_SETTLING_SECONDS)
        give_up = time.monotonic() + _PATIENCE_SECONDS
        self._read()
        while self._read_error:
            if time.monotonic() > give_up:
                raise self._read_error
            time.sleep(_READ_SECONDS)
            self._read()

    def _read(self) -> bool:
        """Pass the store's new records to the `notify` callback, and return whether there were any.

        If the store cannot be read, print the error, save it in `_read_error` and return False. It is not raised, since
        a shared file system may fail for a while and then recover.
        """
        try:
            # Read the markers first, since a task writes its last record before its marker.
            markers = set(self._array[0].out_of_time.parent.glob("*.out-of-time"))
            records = self._store.refresh()
        except OSError as error:
            if not self._read_error:
                print(f"note: cannot read the store for now, while the job goes on: {error}", file=sys.stderr)
            self._read_error = error
            return False
        self._read_error = None
        self._out_of_time |= {place for place, each in enumerate(self._array) if each.out_of_time in markers}
        for record in records:
            if record["kind"] == "instance":
                self._notify(record)
            elif (record["kind"] == "run" or record["kind"] == "baseline") and record["key"] in self._place_of:
                del self._place_of[record["key"]]
                self._notify(record)
        return bool(records)
