"""Checks the settings of conf/common.yaml and conf/executor, and turns them into typed records."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from experiments.plan.composer import Composed, RawConfig, mapping, our_file
from fkss import InputError
from fkss.model import checks

_Checked = TypeVar("_Checked")
_SCORES = ("value", "ratio", "ratio_low", "ratio_high", "lower_bound", "size", "runtime", "cpu_time", "peak_memory_mb")


@dataclass(frozen=True)
class LocalSettings:
    """The settings for running on this machine, from conf/executor/local.yaml."""

    workers: int | None


@dataclass(frozen=True)
class SlurmSettings:
    """The settings for running on a Slurm cluster. The comments in conf/executor/slurm.yaml explain the fields."""

    partition: str | None
    minutes: int
    memory_gb: float | None
    runs_per_task: int
    parallel_tasks: int
    sbatch: dict[str, object]


@dataclass(frozen=True)
class SessionSettings:
    """The settings that apply to a whole command, such as its output folder, its hard limits and its executor."""

    out: Path
    dry_run: bool
    threads: int
    max_seconds: float | None
    """The hard limit on a run's time. None asks for the default, which depends on the run."""
    max_memory_mb: float | None
    """The hard limit on a run's memory. None asks for the default, which depends on the machine."""
    executor: LocalSettings | SlurmSettings
    config: RawConfig = field(repr=False)
    """The whole composed config, which is only stored as provenance."""


def settings_of(configs: list[Composed]) -> SessionSettings:
    """Return the checked settings of a command. Raise InputError if its configs disagree on any of them."""
    first, *others = configs
    settings = _session_settings(first)
    for name in ("executor", "limits", "threads", "dry_run"):
        if any(config.values.get(name) != first.values.get(name) for config in others):
            raise InputError(f"{name} applies to the whole command, and cannot be swept")
    return settings


def baseline_budget(values: RawConfig, threads: int) -> RawConfig | None:
    """Return the budget for the baseline (the search for each instance's optimum), or None if it is turned off.

    `values` is the config's `baseline` section, and the result holds keyword arguments for `baseline.baseline`. If the
    section sets `iterations`, the search gets that many iterations on one thread, in place of a time limit.
    """
    if not checks.flag("baseline.enabled", values["enabled"]):
        return None
    if values["iterations"] is not None:
        return {"iterations": _count("baseline.iterations", values["iterations"]), "workers": 1}
    return {"time_limit": checks.positive("baseline.time_limit", values["time_limit"]), "workers": threads}


def _session_settings(config: Composed) -> SessionSettings:
    limits = _limits(config)
    if not str(score := config.setting("score")).startswith("detail."):
        checks.choice("score", score, _SCORES)
    return SessionSettings(
        out=config.out,
        dry_run=checks.flag("dry_run", config.setting("dry_run")),
        threads=_count("threads", config.setting("threads")),
        max_seconds=_optional(checks.positive, "limits.seconds", limits["seconds"]),
        max_memory_mb=_optional(checks.positive, "limits.memory_mb", limits["memory_mb"]),
        executor=_executor(config),
        config=config.values | {"limits": limits, "picks": config.picks, "given": config.overrides},
    )


def _limits(config: Composed) -> RawConfig:
    """Return the config's hard limits on each run's time and memory.

    A limit in the study's YAML file replaces the default, but not a limit given on the command line.
    """
    limits = config.setting("limits")
    for name, value in mapping("limits", mapping("study", config.values.get("study", {})).get("limits", {})).items():
        if not config.is_given(f"limits.{checks.choice('limit', name, limits)}"):
            limits[name] = value
    return limits


def _executor(config: Composed) -> LocalSettings | SlurmSettings:
    """Return the checked settings for running locally or on Slurm, as the config chooses, with defaults filled in."""
    given = mapping("executor", config.values.get("executor", {}))
    name = checks.choice("executor", given.get("name", "local"), ("local", "slurm"))
    values = our_file(f"executor/{name}")
    values |= {checks.choice("key of executor", key, values): value for key, value in given.items()}
    if name == "local":
        workers = _optional(_count, "executor.workers", values["workers"])
        # A launcher has its own number of jobs at a time.
        return LocalSettings(workers or (1 if config.is_launched else None))
    return SlurmSettings(
        partition=None if values["partition"] is None else str(values["partition"]),
        minutes=_count("executor.minutes", values["minutes"]),
        memory_gb=_optional(checks.positive, "executor.memory_gb", values["memory_gb"]),
        runs_per_task=_count("executor.runs_per_task", values["runs_per_task"]),
        parallel_tasks=_count("executor.parallel_tasks", values["parallel_tasks"]),
        sbatch=mapping("executor.sbatch", values["sbatch"]),
    )


def _count(name: str, value: object) -> int:
    return checks.whole(name, value, 1)


def _optional(check: Callable[[str, object], _Checked], name: str, value: object) -> _Checked | None:
    """Return `check(name, value)`, or None if the value is None."""
    return None if value is None else check(name, value)
