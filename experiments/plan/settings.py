"""The settings of conf/common.yaml and conf/executor as typed records. They are checked here, and only here."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from experiments.plan.composer import Composed, RawConfig
from fkss import InputError, checks

_Checked = TypeVar("_Checked")


@dataclass(frozen=True)
class BaselineBudget:
    """What the search for each optimum may spend: one of the two."""

    time_limit: float | None = None
    iterations: int | None = None


@dataclass(frozen=True)
class LimitSettings:
    """The hard limits on a run. None is the default, which depends on the run and the machine."""

    seconds: float | None
    memory_mb: float | None


@dataclass(frozen=True)
class LocalSettings:
    """conf/executor/local.yaml."""

    workers: int | None


@dataclass(frozen=True)
class SlurmSettings:
    """conf/executor/slurm.yaml."""

    partition: str | None
    minutes: int
    memory_gb: float | None
    runs_per_task: int
    parallel_tasks: int
    sbatch: dict[str, object]


@dataclass(frozen=True)
class SessionSettings:
    """What holds for a whole command, and is no part of any run's key."""

    out: Path
    dry_run: bool
    threads: int
    limits: LimitSettings
    executor: LocalSettings | SlurmSettings
    config: RawConfig = field(repr=False)
    """All that was composed. It is only stored, as provenance."""


def settings_of_runs(configs: list[Composed]) -> SessionSettings:
    """For `experiments.run`, whose configs must agree on these."""
    first = configs[0].values
    for name in ("out", "executor", "limits", "threads", "dry_run"):
        if any(config.values[name] != first[name] for config in configs):
            raise InputError(f"{name} holds for the whole command, and cannot be swept")
    return _session_settings(configs[0], str(first["out"]), first["limits"])


def settings_of_study(config: Composed) -> SessionSettings:
    """For `experiments.sweep`. A study may set limits, unless the command line does."""
    limits = dict(config.values["limits"])
    for name, value in mapping("limits", config.values["study"].get("limits", {})).items():
        checks.choice("limit", name, limits)
        if f"limits.{name}" not in config.overridden:
            limits[name] = value
    out = config.values["out"] or f"results/runs/{config.picks.get('study', 'quick')}"
    return _session_settings(config, str(out), limits)


def baseline_budget(values: RawConfig) -> BaselineBudget | None:
    """None if the baseline is turned off. A number of iterations replaces the time limit."""
    if not checks.flag("baseline.enabled", values["enabled"]):
        return None
    if values["iterations"] is not None:
        return BaselineBudget(iterations=checks.whole("baseline.iterations", values["iterations"], 1))
    return BaselineBudget(time_limit=checks.positive("baseline.time_limit", values["time_limit"]))


def mapping(what: str, value: object) -> RawConfig:
    """Refuses anything but a mapping."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping, got {value!r}")
    return value


def _session_settings(config: Composed, out: str, limits: RawConfig) -> SessionSettings:
    values = config.values
    return SessionSettings(
        out=Path(out),
        dry_run=checks.flag("dry_run", values["dry_run"]),
        threads=_count("threads", values["threads"]),
        limits=LimitSettings(
            seconds=_optional(checks.positive, "limits.seconds", limits["seconds"]),
            memory_mb=_optional(checks.positive, "limits.memory_mb", limits["memory_mb"]),
        ),
        executor=_executor(values["executor"]),
        config=values | {"limits": limits, "picks": config.picks, "given": config.overridden},
    )


def _executor(values: RawConfig) -> LocalSettings | SlurmSettings:
    if checks.choice("executor", values.get("name"), ("local", "slurm")) == "local":
        return LocalSettings(workers=_optional(_count, "executor.workers", values["workers"]))
    return SlurmSettings(
        partition=None if values["partition"] is None else str(values["partition"]),
        minutes=_count("executor.minutes", values["minutes"]),
        memory_gb=_optional(checks.positive, "executor.memory_gb", values["memory_gb"]),
        runs_per_task=_count("executor.runs_per_task", values["runs_per_task"]),
        parallel_tasks=_count("executor.parallel_tasks", values["parallel_tasks"]),
        sbatch=mapping("executor.sbatch", values["sbatch"]),
    )


def _count(name: str, value: object) -> int:
    return checks.whole(name, value, least=1)


def _optional(check: Callable[[str, object], _Checked], name: str, value: object) -> _Checked | None:
    return None if value is None else check(name, value)
