"""Shows the progress of an experiment's runs, and prints each failure as it happens."""

import time
from collections import Counter
from datetime import timedelta

from rich import progress

from experiments.plan.tasks import Task
from experiments.store.records import FAILED, RunRecord, TaskRecord
from fkss.cli.console import can_redraw, progress_console
from fkss.model.text import shown

_LINE_SECONDS = 5.0


class Progress:
    """The progress display of a sweep: a bar on a terminal, and elsewhere a line every few seconds.

    Use it in a `with` statement.
    """

    def __init__(self, tasks: list[Task]) -> None:
        self.failures: Counter[str] = Counter()
        self._tasks = {task.key: task for task in tasks}
        self._total = sum(len(task.runs) for task in tasks)
        self._done = 0
        self._started = self._printed_at = time.monotonic()
        self._already_shown: set[str] = set()
        self._console = progress_console()
        self._on_terminal = can_redraw(self._console)
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}"),
            console=self._console,
            transient=True,
            refresh_per_second=4,
        )
        self._row = self._bar.add_task("", total=self._total)

    def __enter__(self) -> "Progress":
        if self._on_terminal:
            self._bar.start()
            self._console.show_cursor()  # a killed process could not bring it back
        return self

    def __exit__(self, *_: object) -> None:
        if self._on_terminal:
            self._bar.stop()

    def show(self, record: TaskRecord) -> None:
        """Update the display for a new record, which is either a run's result or a description of an instance.

        For a run, advance the count and print any failure. For an instance, print its generator's warnings.
        """
        if record["kind"] == "instance":
            for warning in record["cautions"]:
                self._show_once(f"note: {shown(warning)}")
            return
        self._done += 1
        if record["status"] in FAILED:
            self._show_failure(record)
        now = time.monotonic()
        left = timedelta(seconds=round((now - self._started) / self._done * (self._total - self._done)))
        if self._on_terminal:
            self._bar.update(self._row, completed=self._done, description=f"about {left} left")
        elif now - self._printed_at >= _LINE_SECONDS and self._done < self._total:
            self._printed_at = now
            self._console.print(f"{self._done}/{self._total} done, {self.failures.total()} failed, about {left} left")

    def _show_failure(self, record: RunRecord) -> None:
        """Count a failed run and print its error. Each distinct traceback is printed only once."""
        self.failures[record["status"]] += 1
        task = self._tasks[record["task"]]
        run = f"{task.runs[record['key']].spec.label} on {task.generator.name}, seed {record['seed']}"
        self._console.print(f"{record['status']}: {shown(run)}: {record['error']}")
        if stack := record.get("traceback"):
            self._show_once(stack.rstrip())

    def _show_once(self, text: str) -> None:
        if text not in self._already_shown:
            self._already_shown.add(text)
            self._console.print(text)
