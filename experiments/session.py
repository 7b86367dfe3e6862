"""Makes the runs that a command has planned, skipping those whose results are already stored, and exports runs.csv."""

import contextlib
import math
import warnings
from collections import Counter

import pandas as pd

from experiments.executors.local import run_locally, spread
from experiments.executors.progress import Progress
from experiments.executors.slurm.submission import run_on_slurm
from experiments.executors.supervision import MEMORY_SHARE, Limits
from experiments.plan.settings import LocalSettings, SessionSettings
from experiments.plan.tasks import Plan, Task
from experiments.store.contents import Store
from experiments.store.frame import export, to_frame
from experiments.store.log import Writer
from experiments.store.provenance import provenance
from experiments.store.records import TaskRecord
from fkss import InputError
from fkss.machine import usable_cores, usable_memory_mb
from fkss.model.text import counted

_MAX_EXPORTS = 2


class Session:
    """The execution of all the runs that one command asks for, with the results stored in one folder.

    Attributes
    ----------
    tasks
        The runs that are not stored yet, grouped by instance.
    failures
        How many runs have ended with each kind of failure.
    """

    def __init__(self, plan: Plan, settings: SessionSettings) -> None:
        self.plan = plan
        self.settings = settings
        self.out = settings.out
        self.store = Store(self.out, must_exist=False)
        self.tasks = plan.without(self.store.finished())
        self.failures: Counter[str] = Counter()

    def headline(self) -> str:
        """Return a line that says how many of the plan's runs are done, and how many are left."""
        total = len(self.plan.run_keys())
        left = Counter(run.kind for task in self.tasks for run in task.runs.values())
        state = f"{total - left['run']} already done, {left['run']} to run, and {counted(left['baseline'], 'baseline')}"
        return f"{counted(total, 'run')} on {counted(len(self.plan.tasks), 'instance')}: {state}"

    def run(self, stop_on_bad_input: bool = False) -> pd.DataFrame:
        """Make the planned runs that are not stored yet, and return a data frame with a row for every planned run.

        runs.csv is exported even after Ctrl-C. With `stop_on_bad_input`, a run with bad parameters raises InputError
        instead of being stored as a failed row.
        """
        try:
            if self.tasks or not self._is_on_record():
                self._execute(self.tasks, stop_on_bad_input)
                self._catch_up_with_changed_instances(stop_on_bad_input)
        except KeyboardInterrupt:
            self._export()
            raise
        frame = self._export()
        keys = frame["run"].astype(object)  # a column of Arrow strings would convert the plan's keys one by one
        return frame[keys.isin(self.plan.run_keys())]

    def _is_on_record(self) -> bool:
        """Return whether the store already lists this plan's code and data as the current versions.

        The store must also have any best known values that the user supplied. If this returns False, the session must
        be logged even if every run is already stored. For example, after a user undoes an edit, logging it makes the
        older results current again.
        """
        versions = self.plan.versions().items()
        is_current = all(versions <= self.store.current_versions(tags).items() for tags in (None, *self.plan.tags))
        return is_current and self.plan.best_known.items() <= self.store.best_known().items()

    def _execute(self, tasks: list[Task], stop_on_bad_input: bool, may_split: bool = True) -> None:
        """Make the runs in `tasks`, locally or on Slurm, and store their results.

        With `may_split`, the runs on one instance may be divided among several local worker processes.
        """
        executor = self.settings.executor
        origin = provenance(self.settings.config, self.plan.versions())
        origin["tags"], origin["best_known"] = sorted(self.plan.tags), self.plan.best_known
        # Each worker gets as many cores as the largest number of threads that a run uses.
        threads = max([self.settings.threads, *(run.spec.workers for task in tasks for run in task.runs.values())])
        with contextlib.closing(Writer(self.out, origin)) as writer, Progress(tasks) as progress:

            def notify(record: TaskRecord) -> None:
                if stop_on_bad_input and record["kind"] != "instance" and record["status"] == "invalid":
                    raise InputError(record["error"])
                progress.show(record)

            if isinstance(executor, LocalSettings):
                n_workers = executor.workers or max(usable_cores() // threads, 1)
                parts = spread(tasks, n_workers) if may_split else tasks
                memory_each = usable_memory_mb() / max(min(n_workers, len(parts)), 1)
                run_locally(parts, n_workers, self._limits(memory_each, threads), writer, notify)
            else:
                # Only the array task knows how much memory it is given.
                run_on_slurm(tasks, executor, self._limits(math.inf, threads), self.store, writer, notify)
        self.failures += progress.failures

    def _limits(self, available_mb: float, threads: int) -> Limits:
        """Return the hard limits on a run. Unless the user set one, the memory limit is a share of `available_mb`."""
        return Limits(self.settings.max_seconds, self.settings.max_memory_mb or MEMORY_SHARE * available_mb, threads)

    def _catch_up_with_changed_instances(self, stop_on_bad_input: bool) -> None:
        """Repeat the stored runs whose generator has now built a different instance from the same parameters and seed.

        That happens when a generator reads data that no parameter names, and the data has changed.
        """
        tasks = self._runs_on_older_data()
        if not tasks:
            return
        names = ", ".join(sorted({task.generator.label for task in tasks}))
        warnings.warn(f"{names} now gives other instances than before, so their runs are made again", stacklevel=3)
        self._execute(tasks, stop_on_bad_input)
        # If the instance differs at every build, all its runs must share one build to be comparable.
        if whole_tasks := [self.plan.tasks[task.key] for task in self._runs_on_older_data()]:
            self._execute(whole_tasks, stop_on_bad_input, may_split=False)

    def _runs_on_older_data(self) -> list[Task]:
        """Return the planned runs whose stored result is outdated, grouped by instance.

        A result is outdated if its generator has since built a different instance from the same parameters and seed.
        """
        self.store.refresh()
        older = {record["key"] for record in self.store.runs_and_baselines() if self.store.is_on_older_data(record)}
        return [task.only(older) for task in self.plan.tasks.values() if not older.isdisjoint(task.runs)]

    def _export(self) -> pd.DataFrame:
        """Write all the stored runs to runs.csv, and return them as a data frame."""
        self.store.refresh()
        for _ in range(_MAX_EXPORTS):
            frame = to_frame(self.store)
            if self.store.folder.exists():
                export(frame, self.out / "runs.csv")
            # Another sweep may have ended meanwhile, so export again rather than leave runs.csv without its runs.
            if not self.store.refresh():
                break
        return frame
