"""Rewrites a command line before Hydra reads it, so that users need fewer quotes and plus signs than Hydra asks for."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from hydra.core.override_parser.types import Quote, QuotedString

from experiments.import_path import add_to_import_path
from fkss import InputError

# Hydra's grammar rejects many ordinary file names. These keys take any text, and with -m the paths split at commas.
_PATHS = ("gen.path", "gen.sites")
_TEXTS = ("out", "reference", "algo.command")
_LISTS = ("algorithms", "families")
# Any key may be set below these, with no +. A function's own signature decides what is valid.
_OPEN = ("algo.", "gen.", "study.", "names.", "executor.sbatch.")
# These keys exist already. Hydra would refuse a + on them, so it is dropped.
_OURS = {"algo", "gen", "study", "executor", "baseline", "limits"}
_OURS |= {"out", "seed", "seeds", "repeats", "threads", "time_limit", "dry_run"}
_IN_QUOTES = r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
_QUOTED = re.compile(rf"{_IN_QUOTES}(?: *, *{_IN_QUOTES})*")
# Quoted text, one list or one mapping: the commas in these do not sweep.
_ONE_VALUE = re.compile(r"""['"]|\[[^][]*\]$|\{[^{}]*\}$""")
_PLUGIN_KEY = re.compile(r"\+*hydra[./](sweeper|launcher)\b")
_QUESTIONS = ("--cfg", "-c", "--info", "-i", "--help", "-h", "--hydra-help", "--shell-completion", "-sc")
_FOLDER_FLAGS = ("--config-dir", "-cd", "--config-path", "-cp")
_FLAGS_WITH_A_VALUE = ("--config-name", "-cn", "--cfg", "-c", "--package", "-p", "--info", "-i")


def for_hydra(arguments: list[str]) -> tuple[list[str], list[Path]]:
    """Rewrite a user's command line for Hydra. Return the new arguments, and the folders given with --config-dir.

    The KEY=VALUE overrides are moved before the flags, since Hydra rejects a mixed order. The folders are taken out of
    the arguments, since Hydra would accept only one, and would search it last. Raise InputError for an argument that is
    neither an override nor a flag.
    """
    flags: list[str] = []
    overrides: list[str] = []
    config_folders = []
    for word, value in _words(arguments):
        if word == "--dry-run":
            overrides.append("++dry_run=true")
        elif word in ("--config-dir", "-cd"):
            config_folders.append(_config_folder(word, value))
        elif word in _FOLDER_FLAGS:
            flags += [word, str(_config_folder(word, value))]
        elif word.startswith("-"):
            flags += [word, value] if value else [word]
        elif "=" in word or word.startswith("~"):
            overrides.append(word)
        else:
            raise InputError(f"expected KEY=VALUE or a flag, got {word!r}; --help lists them")
    is_multirun = not {"-m", "--multirun"}.isdisjoint(flags) or "hydra.mode=MULTIRUN" in overrides
    is_tuning = any(override.startswith("hydra/sweeper=") for override in overrides)
    overrides = [_rewritten(override, is_multirun, is_tuning) for override in overrides]
    return [*_with_both_folders(overrides), *flags], config_folders


def without_plugins(arguments: list[str]) -> list[str] | None:
    """Return the command line without any Hydra sweeper or launcher plugin, for checking it before the plugin starts.

    Each range that a plugin would sample, such as `interval(1,8)`, is replaced by its first value. Return None if the
    command line would start no plugin.
    """
    if not any(word.startswith(("hydra/sweeper=", "hydra/launcher=")) for word in arguments):
        return None
    if any(word.partition("=")[0] in _QUESTIONS for word in arguments):
        return None
    kept = [word for word in arguments if not _PLUGIN_KEY.match(word)]
    sampled = "interval|range" if any(word.startswith("hydra/sweeper=optuna") for word in arguments) else "interval"
    return [re.sub(rf"=[\w(, ]*?(?:{sampled})\( *(?:start *= *)?([^,)]+).*", r"=\1", word) for word in kept]


def _words(arguments: list[str]) -> Iterator[tuple[str, str | None]]:
    """Yield the command line as pairs: (flag, value) for a flag that has a value, and otherwise (argument, None)."""
    left = list(arguments)
    while left:
        word = left.pop(0)
        is_value_next = bool(left) and not left[0].startswith(("-", "~")) and "=" not in left[0]
        if word.startswith("-") and "=" in word:
            flag, _, value = word.partition("=")
            yield flag, value
        elif (word in _FOLDER_FLAGS and left) or (word in _FLAGS_WITH_A_VALUE and is_value_next):
            yield word, left.pop(0)
        else:
            yield word, None


def _config_folder(flag: str, name: str | None) -> Path:
    """Return the absolute path of the config folder `name`, which the user gave after `flag`.

    The path must be absolute, since Hydra would resolve a relative --config-path against fkss's source folder. The
    folder and its parent are also added to the import path, since the user's functions are likely to be there.
    """
    if not name or not Path(name).is_dir():
        raise InputError(f"{flag} must be a folder, got {name!r}")
    folder = Path(name).resolve()
    # A user's functions are likely to lie in that folder, or beside it.
    add_to_import_path([str(folder), str(folder.parent)])
    return folder


def _rewritten(override: str, is_multirun: bool, is_tuning: bool) -> str:
    """Return a KEY=VALUE override with the quotes, list brackets and plus signs that Hydra needs."""
    if override.startswith("~"):
        return override
    key, _, text = override.lstrip("+").partition("=")
    if not _QUOTED.fullmatch(text):
        # As a number, the version 1.10 would be 1.1.
        if key in _PATHS + _TEXTS or key.startswith("names.") or (key == "tag" and re.fullmatch("[0-9.,e]+", text)):
            is_swept = key in (*_PATHS, "tag") and is_multirun and not os.path.exists(text)
            text = ",".join(map(_quoted, text.split(",") if is_swept else [text]))
        elif key in _LISTS and not text.startswith("[") and text != "null":
            text = f"[{','.join(map(_quoted, _split_outside_brackets(text)))}]"

    sign = override[: override.index(key)]
    if key.startswith(_OPEN):
        # A tuning sweeper reports each key as it is written, so a tuned key keeps the user's own prefix.
        is_tuned = is_tuning and ("(" in text or "," in text) and not _ONE_VALUE.match(text)
        # No YAML file lists the keys of algo.settings, so Hydra would refuse them without a prefix.
        needs_prefix = key.startswith("algo.settings.") and not sign
        sign = sign if is_tuned and not needs_prefix else "++"
    elif key.partition(".")[0] in _OURS and sign == "+":
        sign = ""
    return f"{sign}{key}={text}"


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _split_outside_brackets(text: str) -> list[str]:
    """Split text at the commas outside parentheses, so that "greedy,lll(scale=2, trim)" has two parts."""
    parts = [""]
    for piece in text.split(","):
        is_open = parts[-1].count("(") > parts[-1].count(")")
        parts += [f"{parts.pop()},{piece}" if is_open else piece]
    return [part.strip() for part in parts[1:]]


def _with_both_folders(overrides: list[str]) -> list[str]:
    """Return the overrides with `hydra.run.dir` set to `hydra.sweep.dir`, if only the latter is given.

    Either key then names the output folder, with or without -m.
    """
    given = {key: text for key, _, text in (each.lstrip("+").partition("=") for each in overrides)}
    if "hydra.sweep.dir" in given and "hydra.run.dir" not in given:
        return [*overrides, f"hydra.run.dir={given['hydra.sweep.dir']}"]
    return overrides
