"""The start-up code of all `python -m experiments.*` commands, which handles --help, error messages and exit codes."""

import atexit
import gc
import signal
import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import NoReturn

from experiments.import_path import check_name_clashes
from fkss import InputError
from fkss.errors import RefutedBoundWarning
from fkss.model import checks

Main = Callable[[list[str]], int]
"""The function of a command, which takes the command line's arguments and returns the exit code."""


def main_of(module: str) -> Main:
    """Return a function that imports the module when it is called, and runs the module's `main`.

    Hydra and pandas take a second to load. Importing them late lets `execute` handle Ctrl-C during that second.
    """
    return lambda arguments: import_module(module).main(arguments)


def execute(main: Main, usage: str | None = None) -> NoReturn:
    """Call a command's `main` with the command line's arguments, and exit. Errors and warnings print as short messages.

    The exit code is 0 on success, 1 if a run or a check failed or a bound was refuted, 2 on bad input, and 130 on
    Ctrl-C. `usage` is the text for --help. A command that uses Hydra omits it, since Hydra prints the help.
    """
    if usage and {"-h", "--help"} & set(sys.argv[1:]):
        print(usage)
        sys.exit(0)
    # Plans and records are many small objects without cycles. Frequent garbage collection would cost seconds.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    refutations: list[Warning | str] = []
    noted: set[str] = set()

    def as_line(message: Warning | str, category: type[Warning], *_: object, **__: object) -> str:
        if issubclass(category, RefutedBoundWarning):
            refutations.append(message)
            return f"error: {message}\n"
        is_new = str(message) not in noted
        noted.add(str(message))
        return f"note: {message}\n" if is_new else ""

    warnings.formatwarning = as_line
    warnings.simplefilter("default", RefutedBoundWarning)
    try:
        check_name_clashes()
        sys.exit(main(sys.argv[1:]) or (1 if refutations else 0))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("\nInterrupted. Every finished run is stored, and the same command resumes.", file=sys.stderr)
        sys.exit(130)


def keywords(arguments: list[str], **defaults: str) -> dict[str, str]:
    """Parse the KEY=VALUE arguments of a command that does not use Hydra, and return them as a dict.

    `defaults` gives the valid keys and their default values. Raise InputError for any other key.
    """
    values = dict(defaults)
    for argument in arguments:
        name, _, value = argument.partition("=")
        values[checks.choice("argument", name, defaults)] = value
    return values
