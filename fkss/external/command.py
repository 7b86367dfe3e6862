"""The command line of an external program. It is split into words as a shell would split it, but no shell runs it."""

import os
import re
import shlex
import shutil
from collections.abc import Mapping

from fkss.errors import InputError

PLACEHOLDERS = ("instance", "k", "seed", "time_limit", "objective")
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{([A-Za-z_]\w*)\}")
_SHELL_OPERATORS = {"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"}


class Command:
    """The checked command line of an external program, with placeholders such as {k} still in it.

    The constructor raises InputError if the text is not valid, the program is not found, or the system is not POSIX.

    Attributes
    ----------
    words
        The program's path and then its arguments, with the placeholders not yet filled in.
    placeholders
        The names of the placeholders in the arguments.
    """

    def __init__(self, text: object) -> None:
        if not hasattr(os, "posix_spawn"):
            raise InputError("an external program can be run only on a POSIX system, such as Linux, macOS or WSL")
        if not isinstance(text, str) or not text.strip():
            raise InputError(f'command must be text such as "./rival {{instance}} {{k}}", got {text!r}')
        try:
            program, *arguments = shlex.split(text)
        except ValueError as error:
            raise InputError(f"cannot split the command {text!r}: {error}") from None
        if operators := _SHELL_OPERATORS.intersection(shlex.split(text, posix=False)):
            raise InputError(f"the command runs without a shell, so {min(operators)} means nothing; use a script")
        path = shutil.which(program)
        if path is None:
            raise InputError(f"the command must start with an executable file, or one on the PATH, got {program!r}")
        self.words = [path, *arguments]
        self.placeholders = {name for word in arguments for _, name in _PLACEHOLDER.findall(word) if name}
        if unknown := sorted(self.placeholders.difference(PLACEHOLDERS)):
            raise InputError(
                f"unknown placeholder {{{unknown[0]}}} in the command; the valid ones are: {', '.join(PLACEHOLDERS)}. "
                "To pass the braces as text, double them"
            )

    def filled(self, values: Mapping[str, object]) -> list[str]:
        """Return the command's words with each placeholder replaced by its value. A value is never split into words."""

        def replaced(match: re.Match[str]) -> str:
            return f"{{{match[1]}}}" if match[1] else str(values[match[2]])

        return [self.words[0], *(_PLACEHOLDER.sub(replaced, word) for word in self.words[1:])]
