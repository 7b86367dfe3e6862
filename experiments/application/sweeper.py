"""A Hydra sweeper that gives all combinations to one job.

Hydra's own composes, launches and logs each by itself, which takes far longer than most runs do. It would also keep the
runs on one instance from sharing it.
"""

import copy
import itertools
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import ModuleType

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, ValueType
from hydra.core.plugins import Plugins
from hydra.core.utils import run_job
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig, OmegaConf

from experiments.application.folders import absent_folders, remove_if_empty
from experiments.application.job import Job, resolved
from experiments.plan.composer import Composed
from fkss import InputError

_BASIC_LAUNCHER = "hydra._internal.core_plugins.basic_launcher.BasicLauncher"
_BASIC_SWEEPER = "hydra._internal.core_plugins.basic_sweeper.BasicSweeper"
_Swept = dict[str, Sequence[object]]


class StoreSweeper(Sweeper):
    """conf/hydra/sweeper/fkss.yaml."""

    __module__ = "hydra_plugins.fkss"

    def __init__(self, max_batch_size: int | None, params: Mapping[str, str] | None) -> None:
        self._params = params or {}

    @classmethod
    def register(cls) -> None:
        """Hydra starts only plugins of that package. One that was installed there would load in every Hydra program."""
        Plugins.instance().register(cls)
        package = sys.modules.setdefault("hydra_plugins", ModuleType("hydra_plugins"))
        vars(package)["fkss"] = sys.modules[__name__]

    def setup(self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig) -> None:
        """Called by Hydra."""
        assert isinstance(task_function, Job)
        self._job, self._context, self._master = task_function, hydra_context, config

    def sweep(self, arguments: list[str]) -> object:
        """Called by Hydra, with the overrides."""
        if self._master.hydra.launcher["_target_"] != _BASIC_LAUNCHER and not self._master.get("dry_run"):
            self._master.hydra.sweeper["_target_"] = _BASIC_SWEEPER
            basic = Plugins.instance().instantiate_sweeper(
                hydra_context=self._context, task_function=self._job, config=self._master
            )
            return basic.sweep(arguments)
        lines = [*(f"{key}={values}" for key, values in self._params.items()), *arguments]
        parsed = OverridesParser.create(self._context.config_loader).parse_overrides(lines)
        recomposed, swept = self._axes({override.key_or_group: override for override in parsed}.values())
        configs = self._composed(recomposed, parsed)
        if not configs:
            raise InputError(f"nothing matches {' '.join(lines)}")
        if "out" in swept or len({config.hydra.sweep.dir for config in configs}) > 1:
            raise InputError("out holds for the whole command, and cannot be swept; give one out=DIR")

        def all_at_once(_: DictConfig) -> None:
            job_folder = HydraConfig.get().runtime.output_dir
            everything: list[Composed] = []
            with self._job.keeping_errors():
                for config in configs:
                    config.hydra.runtime.output_dir = job_folder
                    HydraConfig.instance().set_config(config)
                    everything += resolved(config, _combinations(swept), lines)
                self._job.run(everything)

        absent = absent_folders(configs[0].hydra.sweep.dir)
        ending = run_job(all_at_once, copy.deepcopy(configs[0]), "hydra.sweep.dir", None, self._context)
        remove_if_empty(absent)
        return ending.return_value

    def _axes(self, overrides: Iterable[Override]) -> tuple[list[list[str]], _Swept]:
        """Hydra must compose each choice of config groups. Other keys get only their first value from it."""
        recomposed = []
        swept: _Swept = {}
        for override in overrides:
            lines = _single_overrides(override)
            if len(lines) > 1 and not self._context.config_loader.get_group_options(override.key_or_group):
                values = [each.value() for each in OverridesParser.create().parse_overrides(lines)]
                if not any(isinstance(value, dict) for value in values):  # those would merge
                    swept[override.key_or_group] = values
                    lines = lines[:1]
            recomposed.append(lines)
        return recomposed, swept

    def _composed(self, axes: list[list[str]], overrides: list[Override]) -> list[DictConfig]:
        loader = self._context.config_loader
        _ = self._master.hydra.sweep.dir  # so that all share one ${now:...}
        configs = (loader.load_sweep_config(self._master, list(chosen)) for chosen in itertools.product(*axes))
        globbed = [each.key_or_group for each in overrides if each.value_type == ValueType.GLOB_CHOICE_SWEEP]
        return [config for config in configs if not any(_lacks_a_value(config, group) for group in globbed)]


def _combinations(swept: _Swept) -> Iterator[dict[str, object]]:
    return (dict(zip(swept, values, strict=True)) for values in itertools.product(*swept.values()))


def _single_overrides(override: Override) -> list[str]:
    if not override.is_sweep_override():
        return [str(override.input_line)]
    if not override.is_discrete_sweep():
        raise InputError(f"{override.input_line} needs a sweeper that samples, such as hydra/sweeper=optuna")
    return [f"{override.get_key_element()}={value}" for value in override.sweep_string_iterator()]


def _lacks_a_value(config: DictConfig, group: str) -> bool:
    """A glob means all that can run, so not `external` without its command."""
    missing = OmegaConf.missing_keys(config[group]) if group in config else set()
    if missing:
        warnings.warn(
            f"{group}={config.hydra.runtime.choices[group]} is left out: it needs {min(missing)}", stacklevel=1
        )
    return bool(missing)
