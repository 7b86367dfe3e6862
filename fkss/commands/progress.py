"""Shows on standard error how a long solve is going."""

import sys
import time

from fkss.commands.common import shown
from fkss.result import TracePoint

_QUIET_SECONDS = 1.0


class Progress:
    """On a terminal it rewrites one line. Elsewhere it prints a line now and then, if there is news."""

    def __init__(self) -> None:
        self.prefix = ""
        self._on_terminal = sys.stderr.isatty()
        self._started = time.perf_counter()
        self._due, self._last = _QUIET_SECONDS, ""

    def __call__(self, point: TracePoint) -> None:
        seconds = time.perf_counter() - self._started
        state = f"{self.prefix}best {shown(point.value)}, bound {shown(point.lower_bound)}"
        if seconds < self._due or (state == self._last and not self._on_terminal):
            return
        self._due, self._last = seconds + (0.1 if self._on_terminal else 2.0), state
        line = f"{seconds:5.1f} s  {state}"
        print(
            f"\r{line}  (Ctrl-C stops)\x1b[K" if self._on_terminal else f"{line}\n", end="", file=sys.stderr, flush=True
        )

    def clear(self) -> None:
        if self._on_terminal and self._last:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
