"""The algorithm `external`, which writes the instance to a file, runs a program on it, and checks what it prints."""

import math
import os
import re
import tempfile
from pathlib import Path

from fkss import clock
from fkss.arrays import Ints
from fkss.errors import InputError, NotApplicable
from fkss.external.command import Command
from fkss.external.processes import describe_exit, output_tail
from fkss.external.watching import MAX_OUTPUT_BYTES, Ending, ProgramFailed, ProgramRanOver, watch
from fkss.io.formats.json_instances import json_of
from fkss.io.writing import write_failure_named
from fkss.methods.declarations import honours
from fkss.model import user_input
from fkss.model.instance import Instance
from fkss.model.text import shown
from fkss.result import Outcome

_DEFAULT_SECONDS = 10.0
# A program may need time to start, which its own clock does not see.
_GRACE_SECONDS = 2.0
_SHOWN_CHARACTERS = 600


@honours("quotas", "base_loads", "burdens")
def external(
    instance: Instance, *, command: str | None = None, seed: int, objective: str, time_limit: float | None = None
) -> Outcome:
    """Solve by running an external program, which must print the selected sets' 0-based indices on its last line.

    Parameters
    ----------
    instance : Instance
        The problem, which may have burdens, quotas and base loads.
    command : str
        The command line. It is split into words as a shell would, but no shell runs it. It may hold ``{instance}``,
        the path of an `fkss-instance` file, and ``{k}``, ``{seed}``, ``{time_limit}`` and ``{objective}``.
    seed : int
        The value of ``{seed}``.
    objective : {"minimax", "maximin"}
        The value of ``{objective}``. Maximin is refused unless the command has that placeholder.
    time_limit : float, optional
        The value of ``{time_limit}``, in seconds: 10 by default if the command has that placeholder. The program is
        killed after twice this time plus 2 s.

    Returns
    -------
    Outcome
        The program's selection. Its `details` hold `program_cpu_time` and `program_memory_mb`, both of which include
        the program's child processes.

    Raises
    ------
    InputError
        If the command is not valid, its program is not found, or the system is Windows.
    ChildProcessError
        If the program fails, runs too long, or prints no valid selection. The message shows the end of its output.

    Notes
    -----
    Guarantee: none. The value is recomputed, and no bound is taken from the program.

    Time: the program's running time. That includes its reading of the instance file, but not fkss's writing of it.

    Source: the user's program.

    Examples
    --------
    >>> import fkss
    >>> fkss.solve(fkss.Instance.from_sets([[1], [1, 2], [2]], k=2), "external", command="echo 0 2").value
    1.0
    """
    parsed = Command(command)
    if objective == "maximin" and "objective" not in parsed.placeholders:
        raise NotApplicable("an external program can take the maximin objective only if its command has {objective}")
    if time_limit is None and "time_limit" in parsed.placeholders:
        time_limit = _DEFAULT_SECONDS
    max_seconds = math.inf if time_limit is None else 2 * time_limit + _GRACE_SECONDS

    with (
        tempfile.TemporaryDirectory(prefix="fkss-") as folder,
        tempfile.TemporaryFile() as output,
        tempfile.TemporaryFile() as errors,
    ):
        path = Path(folder, "instance.json")
        with clock.stopped(), write_failure_named(path):
            path.write_text(json_of(instance, instance.k))
        values = {"instance": path, "k": instance.k, "seed": seed, "time_limit": shown(time_limit)}
        ending = watch(parsed.filled(values | {"objective": objective}), path, max_seconds, output, errors)
        printed_too_much = sum(stream.seek(0, os.SEEK_END) for stream in (output, errors)) > MAX_OUTPUT_BYTES
        # Enough for the longest selection, however it is spaced.
        printed = output_tail(output, 32 * instance.n_sets + 100_000)
        complaints = output_tail(errors, 4 * _SHOWN_CHARACTERS)

    evidence = f"Its output: {_quoted(printed)}." + (f" Its errors: {_quoted(complaints)}." if complaints else "")
    if ending.ran_over:
        raise ProgramRanOver(f"the program passed its limit of {time_limit:g} s, and was ended. {evidence}")
    if printed_too_much:
        raise ProgramFailed(f"the program printed more than {MAX_OUTPUT_BYTES / 1e9:g} GB. {evidence}")
    try:
        selected = _selection(instance, ending, printed)
    except InputError as error:
        raise ProgramFailed(f"the program gave no valid selection: {error}. {evidence}") from None
    return Outcome(selected, details={"program_cpu_time": ending.cpu_time, "program_memory_mb": ending.memory_mb})


def _selection(instance: Instance, ending: Ending, printed: str) -> Ints:
    """Return the selection on the last line of `printed`. Raise InputError if it is invalid or the program failed."""
    if ending.exit_code:
        raise InputError(describe_exit(ending.exit_code))
    words = printed.rpartition("\n")[2].strip().strip("[]").replace(",", " ").split()
    if not all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in words):
        raise InputError("its last line must hold only column indices")
    if len(words) != instance.k:
        raise InputError(f"its last line must hold k = {instance.k} column indices, got {len(words)}")
    selected = user_input.selection([int(word) for word in words], instance.n_sets)
    if not instance.scaled.partition.meets_quotas(selected):
        raise InputError("its sets break the quotas")
    return selected


def _quoted(text: str) -> str:
    """Return the end of a program's output in quotes, short enough for an error message."""
    return repr(text if len(text) <= _SHOWN_CHARACTERS else "…" + text[-_SHOWN_CHARACTERS:])
