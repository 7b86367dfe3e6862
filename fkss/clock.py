"""The clock that measures every time limit and runtime. It pauses while code is compiled or imported."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator

_one_stop_at_a_time = threading.Lock()
# (Total seconds stopped, the frozen time or None while running). One tuple, so that threads read both atomically.
_state: tuple[float, float | None] = (0.0, None)


def now() -> float:
    """Return the time in seconds from an arbitrary start, not counting the time for which the clock was stopped."""
    lost, reading = _state
    return time.perf_counter() - lost if reading is None else reading


@contextlib.contextmanager
def stopped() -> Iterator[None]:
    """Stop the clock during a `with` block, so that its duration counts against no time limit in any thread."""
    global _state
    with _one_stop_at_a_time:
        reading = now()
        try:
            _state = (0.0, reading)
            yield
        finally:
            _state = (time.perf_counter() - reading, None)


def loading(module: str) -> contextlib.AbstractContextManager[None]:
    """Return a context manager that stops the clock while its block imports `module`, unless that is already loaded."""
    return contextlib.nullcontext() if module in sys.modules else stopped()


def is_stopped() -> bool:
    """Return whether some thread has stopped the clock."""
    return _state[1] is not None


def wait_until_running() -> None:
    """Wait until the clock runs again, so that this thread does no work that the time limit would not count."""
    with _one_stop_at_a_time:
        pass
