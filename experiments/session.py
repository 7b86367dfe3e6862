"""Carries out a plan: skips what is done, runs the rest, and exports runs.csv."""

import contextlib
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import psutil

from experiments.config import Composer, Config
from experiments.executors.local import run_locally
from experiments.executors.slurm import run_on_slurm
from experiments.executors.supervision import Limits
from experiments.frame import export, to_frame
from experiments.grid import Plan, limits_of_study, plan_of_study
from experiments.progress import Progress
from experiments.provenance import session_record
from experiments.store import Store, Writer
from experiments.tasks import Record, Task
from fkss import InputError, checks
from fkss.commands.common import print_table
from fkss.cores import usable_cores

_MEMORY_SHARE = 0.9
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
            self.failures = progress.failures

            def notify(record: Record) -> None:
                if stop_on_bad_input and record.get("status") == "invalid":
                    raise InputError(record["error"])
                progress.notice(record)

            if on_slurm and self.tasks:
                run_on_slurm(self.tasks, settings, limits, self.store, session, writer, notify)
            else:
                run_locally(_spread(self.tasks, n_workers), n_workers, limits, writer, notify)

    def _resources(self, on_slurm: bool) -> tuple[int, Limits]:
        """Each worker gets as many cores as the widest run has threads."""
        settings, limits = self._config["executor"], self._config["limits"]
        widths = (run.spec.parameters.get("workers", 1) for task in self.tasks for run in task.runs.values())
        threads = max([self._config["threads"], *widths])
        if on_slurm:
            n_workers, memory_mb = 1, 1024 * checks.positive("executor.memory_gb", settings["memory_gb"])
        else:
            chosen = settings["workers"]
            n_workers = (
                max(usable_cores() // threads, 1) if chosen is None else checks.whole("executor.workers", chosen, 1)
            )
            memory_mb = psutil.virtual_memory().total / 2**20 / max(min(n_workers, len(self.tasks)), 1)
        memory_mb = (
            _MEMORY_SHARE * memory_mb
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
