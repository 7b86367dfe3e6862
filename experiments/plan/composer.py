"""A config once Hydra has composed it, as plain values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from fkss import InputError
from fkss.model import checks

RawConfig = dict[str, Any]
"""Nested values as a user wrote them, before they are checked."""

_INSTALLED = Path(__file__).parents[1] / "_conf"
OUR_FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "conf"
GROUP_NAMES = {"algo": "algorithm", "gen": "generator", "study": "study", "executor": "executor"}


@dataclass(frozen=True)
class Composed:
    """One resolved config, and how the command line made it."""

    values: RawConfig
    picks: dict[str, str]
    """The option chosen in each group, such as {"algo": "pipage"}."""
    overrides: list[str]
    out: Path
    job_folder: Path
    """That is `out`, unless each job has one of its own."""
    algorithm_folder: Path | None
    """The working folder of an algorithm's function: `job_folder` under `hydra.job.chdir`, and otherwise None."""
    is_multirun: bool
    is_launched: bool
    """Whether it is one of many jobs, from a launcher or a sweeper that is not ours."""
    entry: Callable[[str, str], RawConfig]
    """Gives the contents of GROUP/NAME.yaml."""

    def setting(self, key: str) -> Any:
        """A key of conf/common.yaml. Whatever was deleted with ~, or is not in a user's config, has our default."""
        default = _common_defaults()[key]
        if not isinstance(default, dict):
            return self.values.get(key, default)
        if key == "baseline" and "~baseline" in self.overrides:
            return default | {"enabled": False}
        given = mapping(key, self.values.get(key, {}))
        return default | {checks.choice(f"key of {key}", name, default): value for name, value in given.items()}

    def is_given(self, key: str) -> bool:
        """Whether the command line or the user's own config sets a key such as "baseline.enabled"."""
        group, _, name = key.partition(".")
        if any(override.lstrip("+~").partition("=")[0] in (key, group) for override in self.overrides):
            return True
        value, default = self.setting(group), _common_defaults()[group]
        return value[name] != default[name] if name else value != default

    def required(self, group: str) -> RawConfig:
        """A config group that the command cannot do without."""
        if not self.values.get(group):
            raise InputError(f"{group} needs a value, as in {group}=...")
        return mapping(group, self.values[group])

    def added(self, *known: str) -> RawConfig:
        """The keys beyond ours and the `known` ones, such as +tag=v2. Nested ones get dotted names."""
        ours = {*_common_defaults(), "executor", "out", *known}
        return dict(_flattened({key: value for key, value in self.values.items() if key not in ours}))


def mapping(what: str, value: object) -> RawConfig:
    """Refuses anything but a mapping."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping, got {value!r}")
    return value


def our_file(name: str) -> RawConfig:
    """The contents of conf/NAME.yaml, as they are written."""
    return yaml.safe_load((OUR_FOLDER / f"{name}.yaml").read_text("utf-8"))


@cache
def _common_defaults() -> RawConfig:
    defaults = our_file("common")
    del defaults["defaults"]
    return defaults


def _flattened(values: RawConfig, prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value
