"""Carries messages between a supervisor and a worker, as pickles on the worker's standard input and output.

Those are the only pipes that every system hands to a child process. Windows cannot poll them, so a thread reads.
"""

import contextlib
import pickle
import threading
import time
from collections import deque
from queue import SimpleQueue
from typing import IO

from experiments.executors.messages import Message, WorkerGone
from experiments.executors.worker import GREETING

_IN_TRANSIT_SECONDS = 0.02


class Channel:
    """The supervisor's end. It puts a None into `news` for each message that arrives. The last is `WorkerGone`."""

    def __init__(self, to_worker: IO[bytes], from_worker: IO[bytes], news: SimpleQueue[None]) -> None:
        self._to_worker = to_worker
        self._news = news
        self._inbox: deque[Message] = deque()
        threading.Thread(target=self._read, args=(from_worker,), name="worker channel", daemon=True).start()

    def send(self, message: object) -> None:
        """Sends a message. Sending to a dead worker is no error, since `WorkerGone` will report it."""
        with contextlib.suppress(OSError):
            self._to_worker.write(pickle.dumps(message))
            self._to_worker.flush()

    def receive(self) -> Message | None:
        """Returns the next message, or None if none has arrived."""
        return self._inbox.popleft() if self._inbox else None

    def is_silent(self) -> bool:
        """Returns whether no message is waiting, once the thread has had a moment to read any that is in the pipe."""
        if not self._inbox:
            time.sleep(_IN_TRANSIT_SECONDS)
        return not self._inbox

    def close(self) -> None:
        """Closes the pipe to the worker. The thread closes the other one when the worker has ended."""
        with contextlib.suppress(OSError):
            self._to_worker.close()

    def _read(self, from_worker: IO[bytes]) -> None:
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
