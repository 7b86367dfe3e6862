"""The clock of every time limit and runtime. It stands still while code is compiled or loaded."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator

_one_stop_at_a_time = threading.Lock()
# The seconds for which it has stood still, and its reading if it stands now. One value, so that no thread sees half.
_state: tuple[float, float | None] = (0.0, None)


def now() -> float:
    """In seconds, from an arbitrary start."""
    lost, reading = _state
    return time.perf_counter() - lost if reading is None else reading


@contextlib.contextmanager
def stopped() -> Iterator[None]:
    """Stops it, for all threads."""
    global _state
    with _one_stop_at_a_time:
        reading = now()
        try:
            _state = (0.0, reading)
            yield
        finally:
            _state = (time.perf_counter() - reading, None)


def loading(module: str) -> contextlib.AbstractContextManager[None]:
    """Stop the clock for a block that imports this module, unless the module is already loaded."""
    return contextlib.nullcontext() if module in sys.modules else stopped()


def is_stopped() -> bool:
    """Return whether some thread has stopped the clock."""
    return _state[1] is not None


def wait_until_running() -> None:
    """A thread that worked on through a stop would get that time for nothing."""
    with _one_stop_at_a_time:
        pass
