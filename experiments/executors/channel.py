"""The messages between a supervisor and a worker, sent as pickles on the worker's standard input and output.

Those are the only pipes that every system hands to a child process. Windows cannot poll them, so a thread reads.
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
    """A worker's message that it has begun a stage, such as building the instance or a run. The time limit restarts."""

    keys: list[str]
    """The keys of the runs that fail if this stage fails. The list is empty while the worker loads code."""


class Notice(NamedTuple):
    """A worker's message with text to show to the user at once, such as that kernels are compiling."""

    text: str


class TaskDone(NamedTuple):
    """A worker's message that it has finished its task, and is ready for another."""


class WorkerGone(NamedTuple):
    """The message that a channel adds when the worker's pipe has closed, which means that the worker has died."""


Message = TaskRecord | StageBegun | Notice | TaskDone | WorkerGone


class Channel:
    """The supervisor's end of the pipes to a worker process.

    It puts a None into the queue `news` for each message that arrives. The last message is always `WorkerGone`.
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
        """Return whether no message from the worker is waiting, after a short wait for any still in the pipe."""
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
