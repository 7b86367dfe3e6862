"""Composes configs with Hydra: ours first, then the user's from ./conf or --config-dir."""

import itertools
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from fkss import InputError, checks

RawConfig = dict[str, Any]
"""Nested values as a user wrote them, before they are checked."""

_INSTALLED = Path(__file__).parents[1] / "_conf"
OUR_FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "conf"
_GROUPS = {"algo": "algorithm", "gen": "generator", "study": "study", "executor": "executor"}
# Any key may be set below these. The function's own signature decides what is valid.
_OPEN = ("algo.", "gen.", "study.", "executor.sbatch.")
_PATHS = ("out", "gen.path", "gen.sites")


class Composed(NamedTuple):
    """One resolved config, and how the command line made it."""

    values: RawConfig
    picks: dict[str, str]
    """The option chosen in each group, such as {"algo": "pipage"}."""
    overridden: list[str]
    """The other keys that it set."""


class Composer:
    """The command line of `experiments.run` or `experiments.sweep`."""

    def __init__(self, primary: str, arguments: list[str]) -> None:
        self._primary = primary
        self.multirun = False
        self._folders = [OUR_FOLDER]
        self._overrides: list[str] = []
        self._entries: dict[tuple[str, str], RawConfig] = {}
        words = iter(arguments)
        for word in words:
            flag, _, value = word.partition("=")
            if word in ("-m", "--multirun"):
                self.multirun = True
            elif word == "--dry-run":
                self._overrides.append("dry_run=true")
            elif flag in ("--config-dir", "-cd"):
                self._add_folder(Path(value or next(words, "")))
            elif word.startswith("-") or "=" not in word:
                raise InputError(f"expected KEY=VALUE, -m, --dry-run or --config-dir DIR, got {word!r}")
            else:
                self._overrides.append(word)
        self._folders += [Path("conf").resolve(), Path.cwd()]

    def configs(self) -> Iterator[Composed]:
        """One config for each combination of the swept values. Hydra composes once for each choice of groups."""
        axes = dict(map(self._axis, self._overrides))
        groups = {key: values for key, values in axes.items() if key in _GROUPS}
        settings = {key: values for key, values in axes.items() if key not in _GROUPS}
        for chosen in itertools.product(*groups.values()):
            picks = dict(zip(groups, map(str, chosen), strict=True))
            for group, name in picks.items():
                self._check_option(group, name)
            composed = self._compose(self._primary, [f"{group}={json.dumps(name)}" for group, name in picks.items()])
            for key in settings:
                _check_key(composed, key)
            for values in itertools.product(*settings.values()):
                yield Composed(_resolved(composed, dict(zip(settings, values, strict=True))), picks, list(settings))

    def entry(self, group: str, name: str) -> RawConfig:
        """The contents of conf/GROUP/NAME.yaml. Keys that still need a value are left out."""
        if (group, name) not in self._entries:
            self._check_option(group, name)
            found = OmegaConf.to_container(self._compose(None, [f"+{group}={json.dumps(name)}"])[group], resolve=False)
            assert isinstance(found, dict)
            self._entries[group, name] = {str(key): value for key, value in found.items() if value != "???"}
        return self._entries[group, name]

    def _add_folder(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(f"--config-dir must be a folder, got {str(folder)!r}")
        self._folders.append(folder.resolve())
        # A user's functions are likely to lie in that folder, or beside it.
        sys.path += [str(folder.resolve()), str(folder.resolve().parent)]

    def _axis(self, override: str) -> tuple[str, list[object]]:
        """An override's key, and each of its values."""
        key, _, text = override.lstrip("+").partition("=")
        if key in _PATHS and text[:1] not in ("'", '"'):  # Hydra's grammar rejects many ordinary file names
            return key, list(text.split(",")) if self.multirun and key != "out" else [text]
        parser = OverridesParser.create()
        try:
            parsed = parser.parse_overrides([f"{key}={text}"])[0]
            if not parsed.is_sweep_override():
                return key, [parsed.value()]
            if not self.multirun:
                raise InputError(f"{override!r} gives several values; sweep them with -m, or quote the text")
            return key, [
                parser.parse_overrides([f"{key}={each}"])[0].value() for each in parsed.sweep_string_iterator()
            ]
        except HydraException as error:
            raise InputError(f"cannot read {override!r}: {str(error).splitlines()[0]}; text may need quotes") from None

    def _check_option(self, group: str, name: str) -> None:
        names = sorted({path.stem for folder in self._folders for path in folder.glob(f"{group}/*.yaml")})
        checks.choice(_GROUPS[group], name, names)

    def _compose(self, primary: str | None, overrides: list[str]) -> DictConfig:
        extra = [
            f"file://{folder}" for folder in self._folders[1:] if any((folder / group).is_dir() for group in _GROUPS)
        ]
        try:
            with initialize_config_dir(str(OUR_FOLDER), version_base="1.3"):
                return compose(primary, [*overrides, f"hydra.searchpath={json.dumps(extra, ensure_ascii=False)}"])
        except (HydraException, OmegaConfBaseException, YAMLError, ValueError) as error:
            raise InputError(f"cannot compose the config: {error}") from None


def _check_key(composed: DictConfig, key: str) -> None:
    if key.startswith(_OPEN) and key.partition(".")[0] in composed:
        return
    node = composed
    for part in key.split("."):
        valid = [str(name) for name in node] if isinstance(node, DictConfig) else []
        node = node.get(checks.choice("option", part, valid))


def _resolved(composed: DictConfig, settings: RawConfig) -> RawConfig:
    config = composed.copy()
    try:
        for key, value in settings.items():
            OmegaConf.update(config, key, value, force_add=True)
        if missing := OmegaConf.missing_keys(config):
            raise InputError(f"{min(missing)} needs a value, as in {min(missing)}=...")
        resolved = OmegaConf.to_container(config, resolve=True)
    except OmegaConfBaseException as error:
        raise InputError(f"cannot resolve the config: {str(error).splitlines()[0]}") from None
    assert isinstance(resolved, dict)
    return {str(key): value for key, value in resolved.items()}
