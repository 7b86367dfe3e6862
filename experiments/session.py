"""Carries out a plan: skips what is done, runs the rest, and exports runs.csv."""

import contextlib
import math
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.config import Composer, Config
from experiments.executors.local import run_locally
from experiments.executors.slurm import run_on_slurm
from experiments.executors.supervision import MEMORY_SHARE, Limits
from experiments.frame import export, to_frame
from experiments.grid import Plan, limits_of_study, plan_of_study
from experiments.progress import Progress
from experiments.provenance import session_record
from experiments.store import Store, Writer
from experiments.tasks import Record, Task
from fkss import InputError, checks
from fkss.commands.common import print_table
from fkss.cores import usable_cores, usable_memory_mb

_MOST_EXPORTS = 2
# A run with at least this time limit is worth building its instance again, to use an idle core.
_LONG_SECONDS = 5.0


class Session:
    def __init__(self, plan: Plan, config: Config, out: str) -> None:
        self.plan, self._config, self.out = plan, config, Path(out)
        self.dry_run = checks.flag("dry_run", config["dry_run"])
        self.store = Store(out, must_exist=False)
        self.tasks = plan.without(self.store.finished())
        self.failures: Counter[str] = Counter()

    @classmethod
    def of_study(cls, arguments: list[str]) -> "Session":
        """From the command line of `experiments.sweep`."""
        composer = Composer("sweep", arguments)
        if composer.multirun:
            raise InputError("a study is a sweep already; -m belongs to experiments.run")
        (config,) = composer.configs()
        plan = plan_of_study(composer, config)
        out = config["out"] or f"results/runs/{config['picks'].get('study', 'quick')}"
        return cls(plan, config | {"limits": limits_of_study(config)}, str(out))

    def headline(self) -> str:
        total, left = (
            len(self.plan.run_keys()),
            sum(run.kind == "run" for task in self.tasks for run in task.runs.values()),
        )
        baselines = sum(len(task.runs) for task in self.tasks) - left
        state = f"{total - left} already done, {left} to run, and {baselines} baselines"
        return f"{total} runs on {len(self.plan.tasks)} instances: {state}"

    def print_plan(self) -> None:
        def tally(tasks: Any) -> Counter[tuple[str, str]]:
            return Counter(
                (t.generator.name, run.spec.label) for t in tasks for run in t.runs.values() if run.kind == "run"
            )

        planned, left = tally(self.plan.tasks.values()), tally(self.tasks)
        print_table(
            [["gen", "algo", "runs", "done"], *([*pair, count, count - left[pair]] for pair, count in planned.items())]
        )
        print(self.headline())

    def run(self, stop_on_bad_input: bool = False) -> Any:
        """Returns the frame of the plan's runs. runs.csv is exported even if the session is cut short."""
        versions = self.plan.versions()
        try:
            if self.tasks or not versions.items() <= self.store.current_versions().items():
                self._execute(versions, stop_on_bad_input)
                self._catch_up_with_changed_instances(versions, stop_on_bad_input)
        except KeyboardInterrupt:
            self._export()
            raise
        frame = self._export()
        return frame[frame["run"].isin(self.plan.run_keys())]

    def _export(self) -> Any:
        self.store.refresh()
        for _ in range(_MOST_EXPORTS):
            frame = to_frame(self.store)
            if self.store.folder.exists():
                export(frame, self.out / "runs.csv")
            # Another sweep may have ended meanwhile, and this export must not be the one that lacks its runs.
            if not self.store.refresh():
                break
        return frame

    def _execute(self, versions: dict[str, str], stop_on_bad_input: bool) -> None:
        settings = self._config["executor"]
        on_slurm = checks.choice("executor", settings.get("name"), ("local", "slurm")) == "slurm"
        n_workers, limits = self._resources(on_slurm)
        session = session_record(self._config, versions)
        with contextlib.closing(Writer(self.out, session)) as writer, Progress(self.tasks) as progress:

            def notify(record: Record) -> None:
                if stop_on_bad_input and record.get("status") == "invalid":
                    raise InputError(record["error"])
                progress.notice(record)

            if on_slurm and self.tasks:
                run_on_slurm(self.tasks, settings, limits, self.store, session, writer, notify)
            else:
                run_locally(_spread(self.tasks, n_workers), n_workers, limits, writer, notify)
        self.failures += progress.failures

    def _catch_up_with_changed_instances(self, versions: dict[str, str], stop_on_bad_input: bool) -> None:
        """A generator that reads data which no parameter names may have just given another instance than before."""
        if tasks := self._runs_on_older_data():
            names = ", ".join(sorted({task.generator.label for task in tasks}))
            warnings.warn(f"{names} now gives other instances than before, so their runs are made again", stacklevel=3)
            self.tasks = tasks
            self._execute(versions, stop_on_bad_input)
            # One that differs every time can be compared only within one build.
            self.tasks = [self.plan.tasks[task.key] for task in self._runs_on_older_data()]
            if self.tasks:
                self._execute(versions, stop_on_bad_input)

    def _runs_on_older_data(self) -> list[Task]:
        self.store.refresh()
        records = (record for kind in ("run", "baseline") for record in self.store.records[kind].values())
        older = {record["key"] for record in records if self.store.is_on_older_data(record)}
        tasks = (task for task in self.plan.tasks.values() if not older.isdisjoint(task.runs))
        return [task.without(task.runs.keys() - older) for task in tasks]

    def _resources(self, on_slurm: bool) -> tuple[int, Limits]:
        """Each worker gets as many cores as the widest run has threads."""
        settings, limits = self._config["executor"], self._config["limits"]
        widths = (run.spec.parameters.get("workers", 1) for task in self.tasks for run in task.runs.values())
        threads = max([self._config["threads"], *widths])
        if on_slurm:
            n_workers, memory_mb = 1, math.inf  # only the array task knows what it is given
        else:
            chosen = settings["workers"]
            n_workers = (
                max(usable_cores() // threads, 1) if chosen is None else checks.whole("executor.workers", chosen, 1)
            )
            memory_mb = usable_memory_mb() / max(min(n_workers, len(self.tasks)), 1)
        memory_mb = (
            MEMORY_SHARE * memory_mb
            if limits["memory_mb"] is None
            else checks.positive("limits.memory_mb", limits["memory_mb"])
        )
        seconds = None if limits["seconds"] is None else checks.positive("limits.seconds", limits["seconds"])
        return n_workers, Limits(seconds, memory_mb, threads)


def _spread(tasks: list[Task], n_workers: int) -> list[Task]:
    """With fewer instances than workers, each long run becomes a task of its own."""
    if len(tasks) >= n_workers:
        return tasks
    spread = []
    for task in tasks:
        long = [
            r
            for r in task.runs.values()
            if r.kind == "run" and (r.spec.parameters.get("time_limit") or 0) >= _LONG_SECONDS
        ]
        spread += [task.without({run.key for run in long}), *(replace(task, runs={run.key: run}) for run in long)]
    return [task for task in spread if task.runs]
