"""`fkss.solve`, as the commands call it."""

import json
import sys
import warnings
from argparse import Namespace
from typing import TYPE_CHECKING

from fkss import clock
from fkss.cli.terminal import stdout_to_stderr, warnings_to_stderr
from fkss.errors import InputError
from fkss.methods.leximin.breaking import is_fair
from fkss.model.instance import Instance
from fkss.model.text import shown
from fkss.result import Result, TracePoint
from fkss.solver import algorithms
from fkss.solver.solving import solve

if TYPE_CHECKING:
    from rich.live import Live

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1
_LINE_SECONDS = 2.0


class Solver:
    """`fkss.solve` with the command's flags, its progress line and its way of showing warnings."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self._progress = Progress(shows_bound=arguments.objective != "maximin")
        self._options = dict(map(_parse_option, arguments.option))
        if arguments.iterations is not None:
            self._options["iterations"] = arguments.iterations
        if arguments.workers is not None:
            self._options["workers"] = arguments.workers
        ties = self._options.pop("ties", arguments.ties)
        self.breaks_ties = arguments.algo == "auto" if ties is None else is_fair(ties)
        self._ties = {} if ties is None and arguments.algo != "auto" else {"ties": ties or "fair"}
        self._parameters = algorithms.parameters(algorithms.load(arguments.algo))
        if reserved := self._options.keys() & {"algo", "seed", "time_limit", "objective", "instance"}:
            raise InputError(f"{min(reserved)} is not set through --option; see fkss solve --help")

    def __call__(self, instance: Instance, seconds: float | None, target: float | None = None) -> Result:
        """With a `target`, it stops once it knows whether that can be reached."""
        arguments = self._arguments
        self._progress.prefix = f"k = {instance.k}: "
        offered = {"progress": self._progress, "target": target, "proof": arguments.proof}
        options = {name: value for name, value in offered.items() if name in self._parameters} | self._options
        # A probe asks only whether the target can be reached.
        options |= self._ties if target is None else dict.fromkeys(self._ties, "any")
        with stdout_to_stderr(), warnings_to_stderr():
            warnings.filterwarnings("ignore", message=".*was interrupted")
            try:
                result = solve(
                    instance, arguments.algo, arguments.seed, seconds, objective=arguments.objective, **options
                )
            finally:
                self._progress.clear()
        if result.interrupted:
            print("fkss: interrupted; this is the best answer found so far", file=sys.stderr)
        return result


def _parse_option(text: str) -> tuple[str, object]:
    """A value is a number, true, false or null if it reads as one, and otherwise text."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option must look like KEY=VALUE, got {text!r}")
    try:
        return name, json.loads(value.lower())
    except ValueError:
        return name, value


class Progress:
    """On a terminal it redraws one line. Elsewhere it prints a line now and then, if there is news."""

    def __init__(self, shows_bound: bool = True) -> None:
        self._shows_bound = shows_bound
        self.prefix = ""
        self._started = clock.now()
        self._due = _QUIET_SECONDS
        self._last_state = ""
        self._can_redraw: bool | None = None
        self._live: Live | None = None

    def __call__(self, point: TracePoint) -> None:
        """Takes the latest value and bound."""
        seconds = clock.now() - self._started
        if seconds < self._due:
            return
        from fkss.cli.console import can_redraw, progress_console, start_live_line  # noqa: PLC0415 (slow to load)

        state = f"{self.prefix}best {shown(point.value)}"
        if self._shows_bound:
            state += f", bound {shown(point.lower_bound)}"
        if self._can_redraw is None:
            self._can_redraw = can_redraw(progress_console())
        if self._can_redraw:
            self._live = self._live or start_live_line(progress_console())
            self._live.update(f"{seconds:5.1f} s  {state}  (Ctrl-C stops)", refresh=True)
            self._due = seconds + _REDRAW_SECONDS
        elif state != self._last_state:
            print(f"{seconds:5.1f} s  {state}", file=sys.stderr, flush=True)
            self._last_state = state
            self._due = seconds + _LINE_SECONDS

    def clear(self) -> None:
        """Removes the redrawn line."""
        if self._live is not None:
            self._live.stop()
            self._live = None
