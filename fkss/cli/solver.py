"""Calls `fkss.solve` for the commands: passes the flags on as options, and shows the progress of a long solve."""

import json
import sys
import warnings
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING

from fkss import clock
from fkss.cli.terminal import print_table, stdout_to_stderr, warnings_to_stderr
from fkss.errors import InputError
from fkss.methods.leximin.breaking import is_fair
from fkss.model.instance import Instance
from fkss.model.text import shown
from fkss.result import Result, TracePoint
from fkss.solver import algorithms
from fkss.solver.solving import solve

if TYPE_CHECKING:
    from rich.live import Live

_FIGURES = ("seconds", "values", "bounds")
_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1
_LINE_SECONDS = 2.0


class Solver:
    """A callable that runs `fkss.solve` with the command's flags, and shows progress and warnings on standard error.

    One command may call it many times, for example once for each k in a range. Under `--verbose`, it adds up over those
    calls how much time each component of the solver used, and how often that component improved the value or the bound.
    """

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self._progress = Progress(shows_bound=arguments.objective != "maximin")
        self._components: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._options = dict(map(_parse_option, arguments.option))
        disabled = [name.strip() for name in ",".join(arguments.disable).split(",") if name.strip()]
        flags = {"iterations": arguments.iterations, "workers": arguments.workers}
        flags |= {"disable": disabled or None, "settings": dict(map(_parse_setting, arguments.setting)) or None}
        self._options |= {name: value for name, value in flags.items() if value is not None}
        ties = self._options.pop("ties", arguments.ties)
        self.breaks_ties = arguments.algo == "auto" if ties is None else is_fair(ties)
        self._ties = {} if ties is None and arguments.algo != "auto" else {"ties": ties or "fair"}
        self._parameters = algorithms.parameters(algorithms.load(arguments.algo))
        if reserved := self._options.keys() & {"algo", "seed", "time_limit", "objective", "instance"}:
            raise InputError(f"{min(reserved)} is not set through --option; see fkss solve --help")

    def __call__(self, instance: Instance, seconds: float | None, target: float | None = None) -> Result:
        """Solve the instance within `seconds`, and return the result.

        If `target` is given and the algorithm supports it, the solve stops as soon as it is known whether some
        selection reaches that value.
        """
        arguments = self._arguments
        self._progress.prefix = f"k = {instance.k}: "
        offered = {"progress": self._progress, "target": target, "proof": arguments.proof}
        options = {name: value for name, value in offered.items() if name in self._parameters} | self._options
        # A solve with a target asks only whether that can be reached, so it breaks no ties.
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
        if arguments.verbose:
            self._add_components(result.details.get("components"))
        return result

    def _add_components(self, components: object) -> None:
        """Add one solve's time and improvement counts to the running totals for each component of the solver.

        `components` is `result.details["components"]`. Entries of an unexpected form are ignored, since a user's own
        algorithm may store anything there.
        """
        if not isinstance(components, Mapping):
            return
        for name, figures in components.items():
            if isinstance(figures, Mapping) and all(isinstance(figures.get(key), Real) for key in _FIGURES):
                self._components[name].update({key: figures[key] for key in _FIGURES})

    def print_components(self) -> None:
        """Print how much thread time each component of the solver used, and how often it improved the value or bound.

        The figures are totals over all the solves so far.
        """
        if not self._components:
            print(f"\nThe algorithm {shown(self._arguments.algo)} reported no components.")
            return
        rows = [[name, f"{t['seconds']:.3f}", t["values"], t["bounds"]] for name, t in self._components.items()]
        print("\nTime and improvements by component:")
        print_table([["component", "seconds", "better values", "better bounds"], *rows])


def _parse_option(text: str) -> tuple[str, object]:
    """Split the KEY=VALUE of `--option`. The value is parsed as JSON (a number, true, ...) or else stays text."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option must look like KEY=VALUE, got {text!r}")
    try:
        return name, json.loads(value.lower() if value.isalpha() else value)
    except ValueError:
        return name, value


def _parse_setting(text: str) -> tuple[str, float]:
    """Split the NAME=VALUE of `--setting` into a name and a number, or true or false. The solver checks both."""
    name, _, value = text.partition("=")
    if value.lower() in ("true", "false"):
        return name, value.lower() == "true"
    try:
        return name, int(value) if value.isdecimal() else float(value)
    except ValueError:
        raise InputError(f"--setting must look like NAME=NUMBER, got {text!r}") from None


class Progress:
    """A progress callback that shows the best value and bound on standard error, after the first second.

    On a terminal, it redraws one line. Elsewhere, it prints a line at most every two seconds, if something has changed.
    """

    def __init__(self, shows_bound: bool = True) -> None:
        self._shows_bound = shows_bound
        self.prefix = ""
        self._started = clock.now()
        self._due = _QUIET_SECONDS
        self._last_state = ""
        self._can_redraw: bool | None = None
        self._live: Live | None = None

    def __call__(self, point: TracePoint) -> None:
        """Show this value and bound, unless it is too soon after the start or after the last update."""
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
        """Erase the progress line from the terminal."""
        if self._live is not None:
            self._live.stop()
            self._live = None
