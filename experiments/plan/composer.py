"""Holds a config from Hydra as plain Python values, and looks up settings in it, with our defaults as a fallback."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from fkss import InputError
from fkss.model import checks

RawConfig = dict[str, Any]
"""A config, or a section of one, as nested Python values that have not been checked yet."""

_INSTALLED = Path(__file__).parents[1] / "_conf"
OUR_FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "conf"
GROUP_NAMES = {"algo": "algorithm", "gen": "generator", "study": "study", "executor": "executor"}


@dataclass(frozen=True)
class Composed:
    """A config with its interpolations resolved, together with the command line and the Hydra job that produced it."""

    values: RawConfig
    picks: dict[str, str]
    """The option chosen in each Hydra config group, such as {"algo": "pipage"}."""
    overrides: list[str]
    out: Path
    """The folder of the result store."""
    job_folder: Path
    """The output folder of Hydra's job. It is `out`, unless a launcher or a sweeper gives each job its own."""
    algorithm_folder: Path | None
    """The working folder of an algorithm's function: `job_folder` under `hydra.job.chdir`, and otherwise None."""
    is_multirun: bool
    is_launched: bool
    """Whether this config is one of many separate jobs, started by a launcher or sweeper other than ours."""
    entry: Callable[[str, str], RawConfig]
    """A function that takes a config group and a name, and returns the contents of GROUP/NAME.yaml."""

    def setting(self, key: str) -> Any:
        """Return this config's value for one of the general settings in conf/common.yaml, such as "threads".

        If the config lacks the setting, or the user removed it with Hydra's `~key`, return the default from that file.
        The exception is `~baseline`, which turns off the search for each instance's optimum.
        """
        default = _common_defaults()[key]
        if not isinstance(default, dict):
            return self.values.get(key, default)
        if key == "baseline" and "~baseline" in self.overrides:
            return default | {"enabled": False}
        given = mapping(key, self.values.get(key, {}))
        return default | {checks.choice(f"key of {key}", name, default): value for name, value in given.items()}

    def is_given(self, key: str) -> bool:
        """Return whether the command line or the user's own config sets a key, such as "baseline.enabled"."""
        group, _, name = key.partition(".")
        if any(override.lstrip("+~").partition("=")[0] in (key, group) for override in self.overrides):
            return True
        value, default = self.setting(group), _common_defaults()[group]
        return value[name] != default[name] if name else value != default

    def required(self, group: str) -> RawConfig:
        """Return the section for a config group, such as "algo". Raise InputError if it is missing or empty."""
        if not self.values.get(group):
            raise InputError(f"{group} needs a value, as in {group}=...")
        return mapping(group, self.values[group])

    def added(self, *known: str) -> RawConfig:
        """Return the config keys that the user added and that no command defines, such as +tag=v2, with their values.

        Nested keys get dotted names. `known` lists the keys that the present command defines besides the common ones.
        """
        ours = {*_common_defaults(), "executor", "out", *known}
        return dict(_flattened({key: value for key, value in self.values.items() if key not in ours}))


def mapping(what: str, value: object) -> RawConfig:
    """Return `value` if it is a dict, and otherwise raise InputError. `what` names the value in the error message."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping, got {value!r}")
    return value


def our_file(name: str) -> RawConfig:
    """Return the contents of fkss's own conf/NAME.yaml as plain YAML, without any processing by Hydra."""
    return yaml.safe_load((OUR_FOLDER / f"{name}.yaml").read_text("utf-8"))


@cache
def _common_defaults() -> RawConfig:
    defaults = our_file("common")
    del defaults["defaults"]
    return defaults


def _flattened(values: RawConfig, prefix: str = "") -> Iterator[tuple[str, object]]:
    """Yield the dotted name and the value of each leaf of a nested config, except those that are None."""
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value
