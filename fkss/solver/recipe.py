"""Combines components, such as greedy and the LP, into an algorithm, and starts each component when it is due."""

import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple

from fkss import clock
from fkss.errors import InputError
from fkss.model import checks
from fkss.result import Outcome, TracePoint
from fkss.solver.components.table import COMPONENTS, Component
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import PASS, Slices, Statistics
from fkss.solver.settings import Settings

_ALL = tuple(dict.fromkeys(row.switch for row in COMPONENTS))


class Recipe(NamedTuple):
    """The definition of an algorithm: which components of `auto` it runs, and with which settings."""

    components: tuple[str, ...] = _ALL
    settings: Settings = Settings()

    def changed(self, disable: object, settings: object) -> "Recipe":
        """Return a recipe without the components in `disable`, and with the user's `settings` applied.

        Raise InputError if either option is not valid.
        """
        if disable is None or isinstance(disable, str):
            disable = (disable or "").replace(",", " ").split()
        if not isinstance(disable, Iterable) or isinstance(disable, Mapping):
            raise InputError(f"disable must be a list of components, such as ['knapsack'], got {disable!r}")
        disabled = {checks.choice("component", name, self.components) for name in disable}
        return Recipe(tuple(name for name in self.components if name not in disabled), self.settings.changed(settings))

    def check_options(self, options: Mapping[str, object]) -> None:
        """Raise InputError if an algorithm's `options` have a bad `disable` or `settings`."""
        self.changed(options.get("disable"), options.get("settings"))

    def run(self, portfolio: Portfolio, progress: Callable[[TracePoint], None] | None) -> Outcome:
        """Run the components, and return the best selection and bound that they found.

        The run ends when the problem is solved, the time or the iterations are used up, all components have ended, or
        the user presses Ctrl-C. `progress` is called with the current value and bound about every 10 ms.
        """
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, got {progress!r}")

        def report() -> None:
            if progress is not None:
                progress(portfolio.incumbent.trace[-1]._replace(seconds=clock.now() - portfolio.started))

        statistics = {name: Statistics() for name in self.components}
        portfolio.enabled = self.components
        if "greedy" in self.components:
            portfolio.begin_grace()
        _Launcher(portfolio, statistics).start_due_rows()
        interrupted = portfolio.scheduler.run(report)
        for message in dict.fromkeys(portfolio.warnings):
            warnings.warn(message, stacklevel=4)
        components = {name: dict(vars(each)) for name, each in statistics.items()}
        details = {"iterations": portfolio.steps, "nodes": portfolio.nodes, "components": components}
        return portfolio.incumbent.outcome(interrupted, details)


class _Launcher:
    """Hands each component of the solver to the scheduler, once the components that it depends on have ended.

    `statistics` gathers the time and improvements of each enabled component. A disabled component is skipped when its
    turn comes, so those that depend on it still start.
    """

    def __init__(self, portfolio: Portfolio, statistics: dict[str, Statistics]) -> None:
        self._portfolio = portfolio
        self._statistics = statistics
        self._waiting = list(COMPONENTS)
        self._running: Counter[str] = Counter()
        self._lock = threading.RLock()

    def start_due_rows(self) -> None:
        """Start every waiting component whose prerequisites have all ended.

        One pass over the list of components is enough, since each depends only on those listed before it.
        """
        portfolio = self._portfolio
        with self._lock:
            for row in list(self._waiting):
                if all(name in portfolio.ended or not holds(portfolio) for name, holds in row.after.items()):
                    self._waiting.remove(row)
                    self._start(row)

    def _start(self, row: Component) -> None:
        portfolio = self._portfolio
        calls = [()] if row.copies is None else [(copy,) for copy in range(row.copies(portfolio))]
        if not calls or row.switch not in portfolio.enabled:
            portfolio.note_ended(row.name)
            return
        self._running[row.name] = len(calls)
        for arguments in calls:
            priority, statistics = partial(row.priority, portfolio), self._statistics[row.switch]
            portfolio.scheduler.add(self._slices(row, arguments), priority, row.head_start(portfolio), statistics)

    def _slices(self, row: Component, arguments: tuple[int, ...]) -> Slices:
        """Run the component `row` as a scheduler job: a generator that yields after each short stretch of work.

        A parallel component has several such jobs. When its last job ends, the components that waited for it are
        started, even if that job was cut short for lack of time.
        """
        portfolio = self._portfolio
        try:
            if row.applies(portfolio):
                for holds in row.once:
                    while not holds(portfolio):
                        yield PASS
                yield from row.run(portfolio, *arguments) or ()
        finally:
            with self._lock:
                self._running[row.name] -= 1
                if self._running[row.name] == 0 and not portfolio.incumbent.finished.is_set():
                    portfolio.note_ended(row.name)
                    self.start_due_rows()
