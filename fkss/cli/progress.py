"""Shows on standard error how a long solve is going."""

import sys
from typing import TYPE_CHECKING

from fkss import clock
from fkss.model.text import shown
from fkss.result import TracePoint

if TYPE_CHECKING:
    from rich.live import Live

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1
_LINE_SECONDS = 2.0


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
