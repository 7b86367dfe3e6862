"""The `fkss` command, whose entry point is `main`.

`parser` declares all flags. Each subcommand (`solve`, `evaluate`, `verify`, `info` and `convert`) is a module with a
function `run`. A subcommand's module is imported only when it is run, so `--help` loads no heavy library. The other
modules read the input file (`loading`), call the solver (`solver`), save the answer (`delivery`) and print (`wording`,
`terminal`, `console`).
"""

import atexit
import contextlib
import gc
import io
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any, TextIO

from fkss.cli.parser import build_parser
from fkss.errors import InputError, RefutedBound


class _NamedOutput:
    """A wrapper for standard output whose errors say "cannot write to standard output".

    The system's own message, such as "No space left on device", does not say what was being written.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """Write text to standard output, and return the number of characters written."""
        with self._failure_named():
            return self._stream.write(text)

    def flush(self) -> None:
        """Flush standard output."""
        with self._failure_named():
            self._stream.flush()

    @contextlib.contextmanager
    def _failure_named(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())  # or Python complains again on exit
            raise type(error)(f"cannot write to standard output: {error.strerror or error}") from None


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `fkss` command with the arguments `argv` (by default `sys.argv[1:]`), and return the exit code.

    The code is 0 on success, 2 on bad input, and 1 if no selection is found or an answer fails verification. Ctrl-C
    gives 130, unless the interrupted solver still returns an answer. A closed output pipe gives 141.
    """
    # Collect garbage rarely, and not on exit. Scanning the many objects from imports takes a tenth of a small run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = _run(argv)
    if argv is None and any(thread.name == "fkss" for thread in threading.enumerate()):
        # Exit at once. Python would wait for the solver's threads, and HiGHS can take minutes to notice a stop.
        sys.stderr.flush()
        os._exit(status)
    return status


def _run(argv: Sequence[str] | None) -> int:
    """Parse the command line, run its subcommand and return the exit code.

    An expected error, such as bad input, is printed as a short message without a traceback.
    """
    try:
        arguments = build_parser().parse_args(argv)
        with contextlib.redirect_stdout(_NamedOutput(sys.stdout)):
            try:
                return int(import_module(f"fkss.cli.{arguments.command}").run(arguments))
            finally:
                sys.stdout.flush()
    except BrokenPipeError:
        return 141
    except (InputError, OSError, MemoryError) as error:
        print(f"fkss: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    except RefutedBound as error:
        print(f"fkss: error: {error}. The fault is in the algorithm, not in your file.", file=sys.stderr)
        if error.selected:
            print(f"fkss: that selection has the sets {error.selected}, counted from 0", file=sys.stderr)
        return 1
    except KeyboardInterrupt as interrupt:
        # A command that knows how far it got says so in the exception.
        print("fkss: interrupted", *interrupt.args, file=sys.stderr)
        return 130
