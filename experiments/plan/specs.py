"""Checks the parameters of a generator or an algorithm, and describes the function and its parameters in a `Spec`.

A `Spec` has a label for reports, and a hash by which stored results are recognised. `build_instance` calls the
generator that a `Spec` describes.
"""

import copy
import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from experiments.import_path import is_ours
from experiments.plan.code_version import Code, loaded_otherwise, reachable_code
from experiments.plan.data_version import digest, file_named, file_version, files_of_command, names_a_folder_of_data
from fkss import InputError, Instance
from fkss.external.command import Command
from fkss.io.options import ReadOptions
from fkss.methods import declarations
from fkss.model import checks
from fkss.solver import algorithms
from generators.toolkit import Extras

# Parameters that the worker or `fkss.solve` fills in, and that a config may not set.
_SUPPLIED = ("seed", "relaxation", "progress", "start", "certificate")
_PASSED_ON = {"extras": Extras, "options": ReadOptions}

Parameters = dict[str, Any]
"""The keyword arguments that a config gives to a generator or an algorithm."""


class LpSettings(NamedTuple):
    """The method and tolerance for solving the LP relaxation that a rounding algorithm starts from.

    Runs on the same instance share one LP solution if these settings are equal.
    """

    method: str = "auto"
    tolerance: float = 0.01


@dataclass(frozen=True)
class Spec:
    """The specification of a generator or an algorithm: its function, all its parameters, and hashes of code and data.

    Build one with `generator_spec` or `algorithm_spec`, which check the parameters.
    """

    key: str
    """A hash of everything that decides the result: the parameters, the code, and any file's bytes."""
    name: str
    label: str
    """The name with the parameters that differ from their defaults, such as "lll(scale=2, trim)"."""
    function: str
    """A built-in algorithm's name, or "package.module:name"."""
    parameters: Parameters
    versions: dict[str, str]
    """A hash for the function's code and for each file that it reads."""
    seedless: bool = False
    """Whether a generator gives the same instance for every seed."""
    sources: dict[str, str] = field(default_factory=dict, compare=False)
    """The hash of each module that the function depends on. These are sent to the workers, but not stored."""

    @property
    def objective(self) -> str:
        """The algorithm's objective: minimax or maximin."""
        return self.parameters["objective"]

    @property
    def time_limit(self) -> float | None:
        """The time limit that is passed to the algorithm, in seconds, or None if it is given none."""
        return self.parameters.get("time_limit")

    @property
    def workers(self) -> int:
        """The number of threads that the algorithm may use."""
        return self.parameters.get("workers", 1)

    @property
    def is_external(self) -> bool:
        """Whether the algorithm is an external program."""
        return self.function == algorithms.EXTERNAL

    @property
    def lp_settings(self) -> LpSettings | None:
        """The settings for the algorithm's LP relaxation, or None if the algorithm takes no relaxation."""
        if "lp_method" not in self.parameters:
            return None
        return LpSettings(self.parameters["lp_method"], self.parameters["lp_tolerance"])

    def edited_code(self) -> list[str]:
        """Return the modules whose source was edited between the creation of this `Spec` and their import here."""
        return loaded_otherwise(self.sources)

    def edited_data(self) -> list[str]:
        """Return the input files and folders that have changed or disappeared since this `Spec` was created."""
        paths = [name for name in self.versions if name != self.function]
        return [name for name in paths if not Path(name).exists() or file_version(Path(name)) != self.versions[name]]


def generator_spec(entry: Parameters) -> Spec:
    """Check a generator's config entry, and return its `Spec`.

    The entry has a `function`, an optional `name`, and the function's keyword arguments.
    """
    name, target, given = _split(entry, "generator")
    function = load_generator(target)
    signature = inspect.signature(function).parameters
    defaults = _checked_defaults(name, _with_keywords_spelt_out(target, signature), given, extra={})
    parameters = defaults | given
    is_seedless = getattr(function, "is_seedless", None)
    seedless = "seed" not in signature or (is_seedless is not None and is_seedless(parameters))
    code = reachable_code(*_modules(target, function))
    return replace(make_spec(name, target, parameters, defaults, code, reads_folders=True), seedless=seedless)


def algorithm_spec(entry: Parameters, time_limit: float | None, threads: int) -> Spec:
    """Check an algorithm's config entry, and return its `Spec`.

    The entry has a `function`, an optional `name`, and the algorithm's options. `time_limit` and `threads` are
    defaults, used if the algorithm accepts them and the entry does not set its own. For a built-in algorithm, an empty
    `disable` or `settings` option is treated as if it were left out.
    """
    name, target, given = _split(entry, "algorithm")
    target = algorithms.EXTERNAL if target == "external" else target
    function = algorithms.load(target)
    signature = list(inspect.signature(function).parameters.values())[1:]
    takes = [parameter.name for parameter in signature]
    of_solve: Parameters = {"objective": "minimax", "time_limit": None}
    if "relaxation" in takes:
        of_solve |= {"lp_method": LpSettings().method, "lp_tolerance": LpSettings().tolerance}
    if "ties" not in takes or algorithms.is_built_in(function):
        of_solve["ties"] = None  # None runs as "any", so that breaking ties adds nothing to a run's time
    if target == algorithms.EXTERNAL:
        of_solve["reads"] = None
    defaults = _checked_defaults(name, signature, given, extra=of_solve)
    if "workers" in takes:
        defaults["workers"] = threads
    if given.get("workers") is None:
        given.pop("workers", None)
    if algorithms.is_built_in(function):
        given |= {key: _none_if_empty(given[key]) for key in ("disable", "settings") if key in given}

    parameters = defaults | given
    if parameters["time_limit"] is None:
        parameters["time_limit"] = time_limit
    if parameters["time_limit"] is not None:
        checks.positive("time_limit", parameters["time_limit"])
    if "time_limit" not in takes:
        parameters["time_limit"] = None
    checks.objective(parameters["objective"])
    checks.whole("workers", parameters.get("workers", 1), 1)
    declarations.check_options(function, parameters)
    code = reachable_code(*_modules(target, function), "fkss.solver.solving")
    spec = make_spec(name, target, parameters, defaults, code)
    return _with_its_program(spec) if target == algorithms.EXTERNAL else spec


def _none_if_empty(value: object) -> object:
    """Return None for an empty list, mapping or string, and otherwise the value, less any None items of a mapping.

    A mapping with only None items counts as empty. All ways of leaving an option unset thus hash alike, and are
    recognised as the same run.
    """
    if isinstance(value, dict):
        value = {key: item for key, item in value.items() if item is not None}
    return None if value in ([], {}, "") else value


def _with_its_program(spec: Spec) -> Spec:
    """Return a copy of an external program's `Spec` whose hash also covers its files, so that edits are noticed.

    Those files are the executable, any scripts on its command line, and the file or folder in its `reads` option.
    """
    paths = files_of_command(Command(spec.parameters.get("command")).words)
    if (reads := spec.parameters.get("reads")) is not None:
        if not isinstance(reads, str) or not Path(reads).exists():
            raise InputError(f"reads must be a file or a folder that exists, got {reads!r}")
        paths.append(Path(reads).absolute())
    files = {str(path): file_version(path) for path in paths}
    return replace(spec, key=digest(spec.key, list(files.values())), versions=spec.versions | files)


def make_spec(
    name: str, target: str, parameters: Parameters, defaults: Parameters, code: Code, reads_folders: bool = False
) -> Spec:
    """Build the `Spec` of the function named `target`, with a label for reports and a hash that identifies it.

    The parameters must already be checked. If one of them names a file, the hash covers the file's contents and not its
    path, so stored results stay valid when the file moves. With `reads_folders`, the same holds for an input folder.
    """
    changed = {key: value for key, value in parameters.items() if key not in defaults or value != defaults[key]}
    shown = ", ".join(key if value is True else f"{key}={value}" for key, value in changed.items())
    label = f"{name}({shown})" if shown else name

    # A None that is the default anyway is left out, so that giving it changes no key.
    parameters = {key: value for key, value in parameters.items() if value is not None or defaults.get(key) is not None}
    content = dict(parameters)
    versions = {target: code.version}
    for key, value in parameters.items():
        if not isinstance(value, str) or target == algorithms.EXTERNAL:
            continue
        if path := file_named(key, value):
            parameters[key] = str(path)
        elif reads_folders and names_a_folder_of_data(key, value):
            path = Path(value).resolve()
        if path:
            content[key] = versions[str(path)] = file_version(path)
    spec_key = digest(name, target, content, code.version)
    return Spec(spec_key, name, label, target, parameters, versions, sources=code.sources)


def load_generator(target: str) -> Callable[..., object]:
    """Import and return the generator function "package.module:name". Raise InputError if that fails."""
    module, _, name = target.partition(":")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError, SyntaxError) as error:
        raise InputError(f"cannot import the generator {target!r}: {error}") from error


def build_instance(generator: Spec, seed: int) -> tuple[Instance, list[str]]:
    """Call the generator with its parameters and the seed. Return the instance, and the text of any warnings."""
    function = load_generator(generator.function)
    parameters = copy.deepcopy(generator.parameters)
    if "seed" in inspect.signature(function).parameters:
        parameters["seed"] = seed
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        instance = function(**parameters)
    if not isinstance(instance, Instance):
        raise InputError(
            f"a generator must return an fkss.Instance, got {type(instance).__name__} from {generator.name}"
        )
    return instance, [str(warning.message) for warning in caught]


def _split(entry: Parameters, kind: str) -> tuple[str, str, Parameters]:
    """Split a config entry into its name, its function as "package.module:name", and the keyword arguments.

    Hydra's `_target_: package.module.name` may stand for `function`. `kind` names the entry in an error message.
    """
    given = dict(entry)
    target = given.pop("function", None) or given.pop("_target_", None)
    if not isinstance(target, str):
        raise InputError(f"the {kind} needs 'function: package.module:name', got {entry}")
    if ":" not in target and "." in target:
        target = ":".join(target.rsplit(".", 1))
    name = given.pop("name", None) or target.rpartition(":")[2]
    return str(name), target, given


def _modules(target: str, function: Callable[..., object]) -> list[str]:
    """Return the name of the module that `target` ("package.module:name") refers to, in a list.

    If that module only imports the function, the list also has the module that defines it.
    """
    named = algorithms.BUILT_IN.get(target, target).partition(":")[0]
    return sorted({named, getattr(function, "__module__", None) or named})


def _with_keywords_spelt_out(target: str, signature: Mapping[str, inspect.Parameter]) -> list[inspect.Parameter]:
    """Return a generator's parameters, with `**extras` or `**options` replaced by the keywords that it accepts.

    This applies only to our own generators. It lets a mistyped keyword be refused before any run starts.
    """
    passed_on = _PASSED_ON if is_ours(target.partition(":")[0]) else {}
    parameters = []
    for parameter in signature.values():
        if parameter.kind is parameter.VAR_KEYWORD and parameter.name in passed_on:
            # `_checked_defaults` skips a default of `...`, which keeps these out of the run's key.
            names = [each.name for each in fields(passed_on[parameter.name]) if each.name not in signature]
            parameters += [inspect.Parameter(name, parameter.KEYWORD_ONLY, default=...) for name in names]
        else:
            parameters.append(parameter)
    return parameters


def _checked_defaults(
    name: str, signature: list[inspect.Parameter], given: Parameters, extra: Parameters
) -> Parameters:
    """Check the `given` options against a function's signature, and return the defaults of its options.

    A default is returned only if it is a number, a string, a boolean or None. `extra` maps further valid options, which
    the signature need not have, to their defaults. Raise InputError if an option is unknown, or a required one is
    missing.
    """
    settable = [p for p in signature if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) and p.name not in _SUPPLIED]
    valid = dict.fromkeys([*(p.name for p in settable), *extra])
    takes_any = any(p.kind is p.VAR_KEYWORD for p in signature)
    for option in given:
        if option in _SUPPLIED or (option not in valid and not takes_any):
            raise InputError(f"unknown option {option!r} for {name}; the valid ones are: {', '.join(valid)}")
    for parameter in settable:
        if parameter.default is parameter.empty and parameter.name not in {*given, *extra}:
            raise InputError(f"{name} needs a value for {parameter.name!r}")
    return {p.name: p.default for p in settable if isinstance(p.default, bool | int | float | str | None)} | extra
