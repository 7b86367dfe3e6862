"""Shows how a sweep is going, and each failure as it happens."""

import sys
import time
from collections import Counter
from datetime import timedelta

from rich import progress
from rich.console import Console

from experiments.tasks import FAILED, Record, Task
from fkss.commands.common import shown

_PLAIN_SECONDS = 5.0


class Progress:
    """A bar on a terminal, and a plain line every few seconds elsewhere."""

    def __init__(self, tasks: list[Task]) -> None:
        self.failures: Counter[str] = Counter()
        self._tasks = {task.key: task for task in tasks}
        self._total, self._done = sum(len(task.runs) for task in tasks), 0
        self._started = self._printed = time.monotonic()
        self._said: set[str] = set()
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        columns = (
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}"),
        )
        self._bar = (
            progress.Progress(*columns, console=self._console, transient=True, refresh_per_second=4)
            if sys.stderr.isatty()
            else None
        )

    def __enter__(self) -> "Progress":
        if self._bar:
            self._row = self._bar.add_task("", total=self._total)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def notice(self, record: Record) -> None:
        if record["kind"] == "instance":
            for caution in set(record["cautions"]) - self._said:
                self._said.add(caution)
                self._console.print(f"note: {shown(caution)}")
            return
        self._done += 1
        if record["status"] in FAILED:
            self._show_failure(record)
        now = time.monotonic()
        left = timedelta(seconds=round((now - self._started) / self._done * (self._total - self._done)))
        if self._bar:
            self._bar.update(self._row, completed=self._done, description=f"about {left} left")
        elif now - self._printed >= _PLAIN_SECONDS and self._done < self._total:
            self._printed = now
            self._console.print(f"{self._done}/{self._total} done, {self.failures.total()} failed, about {left} left")

    def _show_failure(self, record: Record) -> None:
        """A traceback is shown the first time. The store has them all."""
        self.failures[record["status"]] += 1
        task = self._tasks[record["task"]]
        run = f"{task.runs[record['key']].spec.label} on {task.generator.name}, seed {record['seed']}"
        self._console.print(f"{record['status']}: {shown(run)}: {record['error']}")
        if (stack := record.get("traceback")) and stack not in self._said:
            self._said.add(stack)
            self._console.print(stack.rstrip())
