"""Cooperative stopping of a long computation, at a deadline or when another thread ends the run.

The caller sets the deadline with `until`. Code at any depth below calls `checkpoint` before each step that cannot be
interrupted. Outside `until`, a checkpoint does nothing, so the same code also serves algorithms with no time limit.
"""

import math
import threading
from contextvars import ContextVar
from typing import NamedTuple

from fkss import clock

SECONDS_PER_WORK = 4e-9
"""The nominal time of one unit of work, which is about one visit to one incidence."""


class _Limit(NamedTuple):
    deadline: float
    ended: threading.Event | None


class _Stopped(Exception):
    """The exception that `checkpoint` raises to leave the innermost `until` block."""


_NO_LIMIT = _Limit(math.inf, None)
_limit = ContextVar("limit", default=_NO_LIMIT)


class until:
    """A context manager that ends its block, without an error, when a call of `checkpoint` finds no time left.

    The deadline applies only to the thread that enters the block.

    Parameters
    ----------
    deadline
        The time at which to stop, on the scale of `clock.now`.
    ended
        An event that another thread may set to stop the block early.
    """

    # Not written with contextlib: from Python 3.12, an exception that such a manager swallows stays in a reference
    # cycle, with every array of the frames that it unwound.

    def __init__(self, deadline: float, ended: threading.Event | None = None) -> None:
        self._limit = _Limit(deadline, ended)

    def __enter__(self) -> None:
        self._token = _limit.set(self._limit)

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        _limit.reset(self._token)
        return kind is _Stopped


def has_time(work: float = 0.0) -> bool:
    """Return whether the next step is expected to end before the deadline of the enclosing `with until(...)` block.

    `work` estimates the step's size, as a number of visits to incidences. Return False also if another thread has
    stopped the block.
    """
    deadline, ended = _limit.get()
    return clock.now() + work * SECONDS_PER_WORK <= deadline and not (ended and ended.is_set())


def checkpoint(work: float = 0.0) -> None:
    """Exit the enclosing `with until(...)` block if the next step would miss its deadline, or if it was told to stop.

    `work` estimates the step's size, as a number of visits to incidences.
    """
    if not has_time(work):
        raise _Stopped
