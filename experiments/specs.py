"""A generator or an algorithm with all its parameters: one coordinate of a run."""

import hashlib
import inspect
import json
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from experiments.code_version import Code, loaded_otherwise, reachable_code
from fkss import InputError, algorithms, checks

# Filled in by the runner or by `fkss.solve`, never by a config.
_SUPPLIED = ("seed", "relaxation", "progress", "start", "certificate")
_SOLVE_DEFAULTS = {"lp_method": "auto", "lp_tolerance": 0.01}
_FOLDER_KEY = re.compile(r"(^|_)(path|folder|dir|directory)$")
_OUTPUT_KEY = re.compile(r"(^|_)(out|output|log|cache|save|tmp|temp|scratch)(_|$|dir|file)")


@dataclass(frozen=True)
class Spec:
    key: str
    """A hash of everything that decides the result: the parameters, the code, and any file's bytes."""
    name: str
    label: str
    """The name, and the parameters that differ from their defaults."""
    function: str
    parameters: dict[str, Any]
    versions: dict[str, str]
    """A hash for the function's code and for each file that it reads."""
    seedless: bool = False
    sources: dict[str, str] = field(default_factory=dict, compare=False)
    """A hash for each module behind the function. It travels with a task, and is not stored."""

    def stored_fields(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "sources"}

    def edited_code(self) -> list[str]:
        """The modules that this process has loaded, but not as `key` has them."""
        return loaded_otherwise(self.sources)

    def edited_data(self) -> list[str]:
        """The files and folders that are no longer as `key` has them."""
        paths = [name for name in self.versions if name != self.function]
        return [name for name in paths if not Path(name).exists() or file_version(Path(name)) != self.versions[name]]


def _digest(*content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def generator_spec(entry: dict[str, Any]) -> Spec:
    name, target, given = _split(entry, "generator")
    function = load_generator(target)
    signature = inspect.signature(function).parameters
    defaults = _defaults(name, list(signature.values()), given)
    parameters = defaults | given
    seedless = "seed" not in signature or getattr(function, "is_seedless", lambda _: False)(parameters)
    code = reachable_code(*_modules(target, function))
    return _spec(name, target, parameters, defaults, code, seedless, reads_folders=True)


def algorithm_spec(entry: dict[str, Any], time_limit: float | None, threads: int) -> Spec:
    name, target, given = _split(entry, "algorithm")
    function = algorithms.load(target)
    signature = list(inspect.signature(function).parameters.values())[1:]
    takes = [parameter.name for parameter in signature]
    extra = {"objective": "minimax", "time_limit": None} | (_SOLVE_DEFAULTS if "relaxation" in takes else {})
    defaults = _defaults(name, signature, given, extra) | ({"workers": threads} if "workers" in takes else {})
    parameters = defaults | {key: value for key, value in given.items() if key != "workers" or value is not None}
    if parameters["time_limit"] is None:
        parameters["time_limit"] = time_limit
    if parameters["time_limit"] is not None:
        checks.positive("time_limit", parameters["time_limit"])
    if "time_limit" not in takes:
        parameters["time_limit"] = None
    checks.choice("objective", parameters["objective"], ("minimax", "maximin"))
    checks.whole("workers", parameters.get("workers", 1), 1)
    return _spec(name, target, parameters, defaults, reachable_code(*_modules(target, function), "fkss.solving"))


def baseline_spec(settings: dict[str, Any], threads: int, objective: str) -> Spec:
    if settings["iterations"] is None:
        budget = {"time_limit": checks.positive("baseline.time_limit", settings["time_limit"]), "workers": threads}
    else:
        budget = {"iterations": checks.whole("baseline.iterations", settings["iterations"], 1), "workers": 1}
    return _spec(
        "baseline",
        "experiments.baseline:baseline",
        budget | {"objective": objective},
        {},
        reachable_code("experiments.baseline"),
    )


def load_generator(target: str) -> Callable[..., Any]:
    module, _, name = target.partition(":")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError, SyntaxError) as error:
        raise InputError(f"cannot import the generator {target!r}: {error}") from error


def _split(entry: dict[str, Any], kind: str) -> tuple[str, str, dict[str, Any]]:
    given = dict(entry)
    target = given.pop("function", None) or given.pop("_target_", None)
    if not isinstance(target, str):
        raise InputError(f"the {kind} needs 'function: package.module:name', got {entry}")
    if ":" not in target and "." in target:
        target = ":".join(target.rsplit(".", 1))
    return str(given.pop("name", None) or target.rpartition(":")[2]), target, given


def _modules(target: str, function: Callable[..., Any]) -> list[str]:
    """Where the function is named, and where it is defined."""
    named = algorithms.BUILT_IN.get(target, target).partition(":")[0]
    return sorted({named, getattr(function, "__module__", None) or named})


def _defaults(
    name: str, signature: list[inspect.Parameter], given: dict[str, Any], extra: dict[str, Any] | None = None
) -> dict[str, Any]:
    """The plain defaults of the parameters that a config may set. Refuses any other, and a missing one."""
    named = [p for p in signature if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) and p.name not in _SUPPLIED]
    valid = dict.fromkeys([*(p.name for p in named), *(extra or ())])
    is_open = any(p.kind is p.VAR_KEYWORD for p in signature)
    for option in given:
        if option in _SUPPLIED or (option not in valid and not is_open):
            raise InputError(f"unknown option {option!r} for {name}; the valid ones are: {', '.join(valid)}")
    for parameter in named:
        if parameter.default is parameter.empty and parameter.name not in {*given, *(extra or ())}:
            raise InputError(f"{name} needs a value for {parameter.name!r}")
    return {p.name: p.default for p in named if isinstance(p.default, bool | int | float | str | None)} | (extra or {})


def _spec(
    name: str,
    target: str,
    parameters: dict[str, Any],
    defaults: dict[str, Any],
    code: Code,
    seedless: bool = False,
    reads_folders: bool = False,
) -> Spec:
    """A file counts by its bytes and not by its place, so that moving it reruns nothing."""
    changed = {key: value for key, value in parameters.items() if key not in defaults or value != defaults[key]}
    shown = ", ".join(key if value is True else f"{key}={value}" for key, value in changed.items())
    parameters = {key: value for key, value in parameters.items() if value is not None or defaults.get(key) is not None}
    content, versions = dict(parameters), {target: code.version}
    for key, value in parameters.items():
        if isinstance(value, str) and (path := _file_named(key, value)):
            parameters[key] = str(path)
            content[key] = versions[str(path)] = file_version(path)
        elif isinstance(value, str) and reads_folders and _names_a_folder_of_data(key, value):
            folder = Path(value).resolve()
            content[key] = versions[str(folder)] = file_version(folder)
    label = f"{name}({shown})" if shown else name
    key = _digest(name, target, content, code.version)
    return Spec(key, name, label, target, parameters, versions, seedless, code.sources)


def _file_named(key: str, value: str) -> Path | None:
    is_input = key in ("path", "sites")
    try:
        if (is_input or "file" in key or "." in value or "/" in value) and Path(value).is_file():
            return Path(value).resolve()
    except (OSError, ValueError):
        pass
    if is_input and not Path(value).is_dir():
        raise InputError(f"{key} must be a file that exists, got {value!r}")
    return None


def _names_a_folder_of_data(key: str, value: str) -> bool:
    """The working folder holds too much else, and one that is written to would never be the same twice."""
    if not _FOLDER_KEY.search(key) or _OUTPUT_KEY.search(key) or not os.path.isdir(value):
        return False
    return not Path.cwd().is_relative_to(Path(value).resolve())


def file_version(path: Path) -> str:
    """A hash of a file's bytes, or of the names and bytes of the files in a folder."""
    if path.is_dir():
        return _digest([(str(file.relative_to(path)), file_version(file)) for file in _data_files(path)])[:12]
    status = path.stat()
    return _version_at(path, status.st_mtime_ns, status.st_size)


@cache
def _version_at(path: Path, _modified: int, _size: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:12]


def _data_files(folder: Path) -> Iterator[Path]:
    """Without hidden files, compiled Python and our own results."""
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith(".") or entry.name == "__pycache__":
            continue
        if entry.is_file():
            yield entry
        elif entry.is_dir() and not entry.is_symlink() and not (entry / "store" / "format.json").exists():
            yield from _data_files(entry)
