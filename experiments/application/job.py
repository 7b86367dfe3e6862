"""The task function that Hydra calls, and the conversion of Hydra's config into plain Python values."""

import contextlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import Container, DictConfig, OmegaConf

from experiments.application.yaml_text import names_kept_as_text
from experiments.plan.composer import GROUP_NAMES, Composed, RawConfig
from fkss import InputError
from fkss.model import checks

Work = Callable[[list[Composed]], float | None]
"""The function that does a command's work on its configs. It returns a score for a tuning sweeper, or None."""


@dataclass
class Job:
    """The task function that Hydra calls with a config. A launcher may pickle it, and call it in another process."""

    work: Work
    error: Exception | None = None

    def __call__(self, config: DictConfig) -> float | None:
        """Resolve one config and call `work` on it. Return the score that a tuner such as Optuna optimises, or None.

        Hydra calls this for a single run, and for each job of a multirun that fkss's own sweeper does not handle.
        """
        with contextlib.nullcontext() if _is_launched() else self.keeping_errors():
            return self.run(list(resolved(config, [{}], HydraConfig.get().overrides.task)))
        return None

    def run(self, configs: list[Composed]) -> float | None:
        """Call `work` on the configs, and return its result.

        The call runs in the folder where the command started, so that relative paths stay valid even if
        `hydra.job.chdir` has changed the working folder.
        """
        with contextlib.chdir(HydraConfig.get().runtime.cwd):
            return self.work(configs)

    @contextlib.contextmanager
    def keeping_errors(self) -> Iterator[None]:
        """Catch any exception in the `with` block and keep it in `error`, to be raised once Hydra has returned.

        If Hydra saw the exception, it would print which job failed, which is only noise when there is a single job.
        """
        try:
            yield
        except Exception as error:
            self.error = error


def resolved(config: DictConfig, swept: Iterable[Mapping[str, object]], overrides: Sequence[str]) -> Iterator[Composed]:
    """Yield a copy of `config` for each combination of values in `swept`, with all its interpolations resolved.

    Each combination maps dotted keys to values that replace those in the config. Raise InputError if a mandatory value
    is still missing.
    """
    hydra = HydraConfig.get()
    is_multirun = hydra.mode == RunMode.MULTIRUN
    folder = hydra.sweep.dir if is_multirun else hydra.run.dir
    if "fkss" not in hydra.callbacks:  # the user's primary config does not build on ours
        folder = config.get("out") or folder
    composed = partial(
        Composed,
        picks={group: name for group in GROUP_NAMES if (name := hydra.runtime.choices.get(group))},
        overrides=list(overrides),
        out=Path(folder),
        job_folder=Path(hydra.runtime.output_dir),
        algorithm_folder=Path(hydra.runtime.output_dir) if hydra.job.chdir else None,
        is_multirun=is_multirun,
        is_launched=_is_launched(),
        entry=cache(partial(_entry, list(hydra.searchpath))),
    )
    own = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
    OmegaConf.update(own, "out", str(folder).replace("${", r"\${"), force_add=True)
    for settings in swept:
        for key, value in settings.items():
            OmegaConf.update(own, key, value, force_add=True)
        if missing := OmegaConf.missing_keys(own):
            raise InputError(f"{min(missing)} needs a value, as in {min(missing)}=...")
        yield composed(_plain(own, resolve=True))


def _is_launched() -> bool:
    """Return whether the current Hydra job is one of many separate jobs, as under the joblib or Optuna plugin.

    fkss's own sweeper does not count, since it runs all combinations in a single job.
    """
    return not OmegaConf.is_missing(HydraConfig.get().job, "num")


@names_kept_as_text()  # a launcher may run the job in another process
def _entry(search_path: list[str], group: str, name: str) -> RawConfig:
    """Return the config of a generator or an algorithm, from the file GROUP/NAME.yaml on Hydra's search path.

    Keys whose value is Hydra's `???`, which the user must fill in, are left out.
    """
    loader = GlobalHydra.instance().config_loader()
    file = f"{group}/{name}.yaml"
    source = next((source for source in loader.get_sources() if source.is_config(file)), None)
    # Composing takes 50 ms, which a file that stands alone does not need.
    if source and (alone := source.load_config(file)).header["package"] is None and "defaults" not in alone.config:
        return _given(alone.config)
    path = f"hydra.searchpath={json.dumps(search_path, ensure_ascii=False)}"
    checks.choice(GROUP_NAMES[group], name, loader.get_group_options(group, overrides=[path]))
    config = loader.load_configuration(None, [f"+{group}={json.dumps(name)}", path], RunMode.RUN)
    return _given(config[group])


def _given(config: Container) -> RawConfig:
    """Return a config as a dict, with interpolations unresolved and without the keys that are marked as missing."""
    return {key: value for key, value in _plain(config, resolve=False).items() if value != "???"}


def _plain(config: Container, resolve: bool) -> RawConfig:
    values = OmegaConf.to_container(config, resolve=resolve)
    assert isinstance(values, dict)
    return {str(key): value for key, value in values.items()}
