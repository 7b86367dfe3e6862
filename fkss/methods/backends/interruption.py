"""Runs a solver's native code in another thread, so that the calling thread can react to Ctrl-C."""

import threading
from collections.abc import Callable

_POLL_SECONDS = 0.05


def run_interruptibly(solve: Callable[[], object], stop: Callable[[], None], grace_seconds: float) -> bool:
    """Call `solve` in another thread and wait for it. Return whether Ctrl-C interrupted the wait.

    `stop` is called when the wait ends, and must ask the solver to end. A solver that is still running `grace_seconds`
    later is left to end in the background. An exception from `solve` is raised again here.
    """
    failures: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            solve()
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    thread = threading.Thread(target=work, name="fkss")
    interrupted = False
    try:
        thread.start()
        while not done.wait(_POLL_SECONDS):
            pass
    except KeyboardInterrupt:
        interrupted = True
    finally:
        stop()
    if done.wait(grace_seconds):
        thread.join()
        if failures:
            raise failures[0]
    return interrupted
