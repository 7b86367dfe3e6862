"""A Hydra sweeper that runs all the combinations of a multirun (-m) in a single job.

Hydra's own sweeper composes, launches and logs each combination separately, which takes far longer than most runs do.
Separate jobs would also have to build the same instance again for each run on it.
"""

import copy
import itertools
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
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
    """Our Hydra sweeper, which runs all the combinations of -m in one job. conf/hydra/sweeper/fkss.yaml selects it."""

    __module__ = "hydra_plugins.fkss"

    def __init__(self, max_batch_size: int | None, params: Mapping[str, str] | None) -> None:
        self._params = params or {}

    @classmethod
    def register(cls) -> None:
        """Register this sweeper with Hydra, as if it were defined in a module `hydra_plugins.fkss`.

        Hydra starts only plugins from the package `hydra_plugins`. We fake the module, since one that was really
        installed there would be loaded by every Hydra program in the environment.
        """
        Plugins.instance().register(cls)
        package = sys.modules.setdefault("hydra_plugins", ModuleType("hydra_plugins"))
        vars(package)["fkss"] = sys.modules[__name__]

    def setup(self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig) -> None:
        """Keep the context, the task function and the config that Hydra passes before a sweep."""
        assert isinstance(task_function, Job)
        self._job, self._context, self._master = task_function, hydra_context, config

    def sweep(self, arguments: list[str]) -> object:
        """Expand the overrides into all their combinations, and run them as one job.

        If the user chose a launcher plugin, such as joblib, hand the sweep to Hydra's own sweeper instead, which makes
        a job for each combination. A dry run is never handed over.
        """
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
            raise InputError("out applies to the whole command, and cannot be swept; give one out=DIR")
        combinations = [dict(zip(swept, values, strict=True)) for values in itertools.product(*swept.values())]

        def all_at_once(_: DictConfig) -> None:
            job_folder = HydraConfig.get().runtime.output_dir
            everything: list[Composed] = []
            with self._job.keeping_errors():
                for config in configs:
                    config.hydra.runtime.output_dir = job_folder
                    HydraConfig.instance().set_config(config)
                    everything += resolved(config, combinations, lines)
                self._job.run(everything)

        absent = absent_folders(configs[0].hydra.sweep.dir)
        ending = run_job(all_at_once, copy.deepcopy(configs[0]), "hydra.sweep.dir", None, self._context)
        remove_if_empty(absent)
        return ending.return_value

    def _axes(self, overrides: Iterable[Override]) -> tuple[list[list[str]], _Swept]:
        """Split the overrides into those that Hydra must apply, and swept values that are faster to set directly.

        Composing a config is slow. So for a sweep over plain values, such as seed=0,1,2, Hydra composes only seed=0,
        and the other values are later set in that config. Sweeps over config groups or mappings need Hydra for every
        value.

        Return a list with the alternatives that Hydra must compose for each override, and a dict from each key that is
        set directly to all its values.
        """
        recomposed = []
        swept: _Swept = {}
        for override in overrides:
            lines = _single_overrides(override)
            if len(lines) > 1 and not self._context.config_loader.get_group_options(override.key_or_group):
                values = [each.value() for each in OverridesParser.create().parse_overrides(lines)]
                if not any(isinstance(value, dict) for value in values):  # a mapping would be merged into the first one
                    swept[override.key_or_group] = values
                    lines = lines[:1]
            recomposed.append(lines)
        return recomposed, swept

    def _composed(self, axes: list[list[str]], overrides: list[Override]) -> list[DictConfig]:
        """Compose a config for each way of picking one override from every list in `axes`.

        A config is skipped if a glob, such as `algo=glob(*)`, picked a choice that lacks a mandatory value.
        """
        loader = self._context.config_loader
        _ = self._master.hydra.sweep.dir  # so that all share one ${now:...}
        configs = (loader.load_sweep_config(self._master, list(chosen)) for chosen in itertools.product(*axes))
        globbed = [each.key_or_group for each in overrides if each.value_type == ValueType.GLOB_CHOICE_SWEEP]
        return [config for config in configs if not any(_lacks_a_value(config, group) for group in globbed)]


def _single_overrides(override: Override) -> list[str]:
    """Split an override that sweeps, such as seed=0,1, into one override for each value."""
    if not override.is_sweep_override():
        return [str(override.input_line)]
    if not override.is_discrete_sweep():
        raise InputError(f"{override.input_line} needs a sweeper that samples, such as hydra/sweeper=optuna")
    return [f"{override.get_key_element()}={value}" for value in override.sweep_string_iterator()]


def _lacks_a_value(config: DictConfig, group: str) -> bool:
    """Return whether the choice made in a config group lacks a mandatory value, and warn that it is skipped if so.

    For example, `algo=glob(*)` matches `algo=external`, which cannot run without a command, and so must be skipped.
    """
    missing = OmegaConf.missing_keys(config[group]) if group in config else set()
    if missing:
        warnings.warn(
            f"{group}={config.hydra.runtime.choices[group]} is left out: it needs {min(missing)}", stacklevel=1
        )
    return bool(missing)
