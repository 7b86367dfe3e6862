"""Carries pickled messages between a worker process and its supervisor, over the worker's standard input and output.

These two pipes are used because every operating system passes them to a child process. A background thread reads the
worker's output, since Windows cannot poll a pipe.
"""

import contextlib
import pickle
import threading
import time
from collections import deque
from queue import SimpleQueue
from typing import IO, NamedTuple

from experiments.store.records import TaskRecord

GREETING = b"fkss worker\n"
"""The line after which a worker's standard output holds only messages."""
_IN_TRANSIT_SECONDS = 0.02


class StageBegun(NamedTuple):
    """A worker's message that it has begun a new stage, such as building the instance or running an algorithm.

    The time limit applies to each stage separately, so the supervisor restarts its clock on this message.
    """

    keys: list[str]
    """The ids of the runs to mark as failed if the worker dies in this stage. It is empty while code is loading."""


class Notice(NamedTuple):
    """A worker's message with text to show to the user at once, for example that Numba is compiling code."""

    text: str


class TaskDone(NamedTuple):
    """A worker's message that it has finished all the runs that it was given, and is ready for more."""


class WorkerGone(NamedTuple):
    """The message that a worker has died. The supervisor's `Channel` creates it when the worker's pipe closes."""


Message = TaskRecord | StageBegun | Notice | TaskDone | WorkerGone


class Channel:
    """The supervisor's end of the pipes to a worker process.

    Whenever a message arrives, the channel puts a None into the queue `news`, to wake a supervisor that is waiting on
    that queue. The last message is always `WorkerGone`.
    """

    def __init__(self, to_worker: IO[bytes], from_worker: IO[bytes], news: SimpleQueue[None]) -> None:
        self._to_worker = to_worker
        self._news = news
        self._inbox: deque[Message] = deque()
        threading.Thread(target=self._read, args=(from_worker,), name="worker channel", daemon=True).start()

    def send(self, message: object) -> None:
        """Send a message to the worker. A dead worker causes no error here, since `WorkerGone` reports its death."""
        with contextlib.suppress(OSError):
            self._to_worker.write(pickle.dumps(message))
            self._to_worker.flush()

    def receive(self) -> Message | None:
        """Return the next message from the worker, or None if none has arrived."""
        return self._inbox.popleft() if self._inbox else None

    def is_silent(self) -> bool:
        """Return True if the worker has no unhandled message, after a short wait for any that is still in transit."""
        if not self._inbox:
            time.sleep(_IN_TRANSIT_SECONDS)
        return not self._inbox

    def close(self) -> None:
        """Close the pipe to the worker. The reading thread closes the other pipe once the worker has ended."""
        with contextlib.suppress(OSError):
            self._to_worker.close()

    def _read(self, from_worker: IO[bytes]) -> None:
        """Deliver the worker's messages until its pipe closes, and then a `WorkerGone`. This runs in its own thread."""
        try:
            # A worker that is killed may leave half a message.
            with from_worker, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                # Python's start-up files may print before the worker has taken over its output.
                for line in from_worker:
                    if line.endswith(GREETING):
                        break
                while True:
                    self._deliver(pickle.load(from_worker))
        finally:
            self._deliver(WorkerGone())

    def _deliver(self, message: Message) -> None:
        self._inbox.append(message)
        self._news.put(None)
