"""Expands configs into runs, grouped by the instance that they share."""

import hashlib
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from experiments.config import Composer, Config
from experiments.specs import Spec, algorithm_spec, baseline_spec, generator_spec
from experiments.tasks import Run, Task
from fkss import InputError, checks

_PART_KEYS = ("generators", "algorithms", "seeds", "repeats", "time_limit", "baseline")
_MOST_RUNS = 10_000_000


class Block(NamedTuple):
    """A full cross of generators, algorithms, seeds and repeats."""

    generators: list[Spec]
    algorithms: list[Spec]
    baselines: list[Spec]
    """One for each objective among the algorithms."""
    seeds: Iterable[int]
    repeats: int


@dataclass
class Plan:
    tasks: dict[str, Task] = field(default_factory=dict)
    parts: dict[str, list[str]] = field(default_factory=dict)
    """The keys of the runs in each part of a study. A run that two parts share is made once."""

    def add(self, block: Block, part: str = "") -> None:
        keys = self.parts.setdefault(part, [])
        for generator, seed in itertools.product(block.generators, block.seeds):
            instance = _key(generator.key, None if generator.seedless else seed)
            task = self.tasks.setdefault(instance, Task(instance, generator, seed, {}))
            for algorithm, repeat in itertools.product(block.algorithms, range(block.repeats)):
                keys.append(_key(instance, algorithm.key, seed, repeat))
                task.runs[keys[-1]] = Run(keys[-1], "run", algorithm, seed, repeat)
            for baseline in block.baselines:
                key = _key(instance, baseline.key)
                task.runs[key] = Run(key, "baseline", baseline, task.seed, 0)

    def without(self, finished: set[str]) -> list[Task]:
        """What is left to do."""
        return [left for task in self.tasks.values() if (left := task.without(finished)).runs]

    def run_keys(self) -> list[str]:
        return list(dict.fromkeys(itertools.chain(*self.parts.values())))

    def versions(self) -> dict[str, str]:
        specs = {task.generator.key: task.generator for task in self.tasks.values()}
        specs |= {run.spec.key: run.spec for task in self.tasks.values() for run in task.runs.values()}
        return {name: version for spec in specs.values() for name, version in spec.versions.items()}


def plan_of_runs(configs: list[Config]) -> Plan:
    """The plan for `experiments.run`, with or without -m."""
    plan = Plan()
    for config in configs:
        threads, named = checks.whole("threads", config["threads"], 1), config["picks"]
        generator = generator_spec({"name": named.get("gen"), **config["gen"]})
        algorithm = algorithm_spec({"name": named.get("algo"), **config["algo"]}, config["time_limit"], threads)
        seed, repeats = (
            checks.whole("seed", config["seed"]),
            checks.whole("repeats", config["repeats"], 1, _MOST_RUNS),
        )
        plan.add(Block([generator], [algorithm], _baselines(config["baseline"], threads, [algorithm]), [seed], repeats))
    return plan


def plan_of_study(composer: Composer, config: Config) -> Plan:
    """A setting comes from the command line, or else the part, or else the study, or else our defaults."""
    study, threads = dict(config["study"]), checks.whole("threads", config["threads"], 1)
    study.pop("limits", None)
    parts = study.pop("parts", None) or {"": {}}
    plan, n_runs = Plan(), 0
    for name, part in _mapping("parts", parts).items():
        settings: Config = {key: config.get(key) for key in _PART_KEYS} | {"seeds": 1}
        for layer in (study, _mapping(f"the part {name!r}", part), _given(config)):
            baseline = settings["baseline"] | _mapping("baseline", layer.get("baseline", {}))
            for key in baseline:
                checks.choice("key of baseline", key, config["baseline"])
            settings |= {checks.choice("key of a study", key, _PART_KEYS): layer[key] for key in layer} | {
                "baseline": baseline
            }
        generators = [generator_spec(entry) for entry in _entries(composer, "gen", settings["generators"])]
        algorithms = [
            algorithm_spec(e, settings["time_limit"], threads)
            for e in _entries(composer, "algo", settings["algorithms"])
        ]
        seeds, repeats = (checks.whole("seeds", settings["seeds"], 1), checks.whole("repeats", settings["repeats"], 1))
        n_runs += len(generators) * len(algorithms) * seeds * repeats
        if n_runs > _MOST_RUNS:
            raise InputError(f"a study is limited to {_MOST_RUNS:,} runs, got at least {n_runs:,}")
        plan.add(
            Block(generators, algorithms, _baselines(settings["baseline"], threads, algorithms), range(seeds), repeats),
            name,
        )
    return plan


def limits_of_study(config: Config) -> Config:
    limits = dict(config["limits"])
    for name, value in _mapping("limits", config["study"].get("limits", {})).items():
        if f"limits.{checks.choice('limit', name, limits)}" not in config["given"]:
            limits[name] = value
    return limits


def _baselines(settings: Config, threads: int, algorithms: list[Spec]) -> list[Spec]:
    if not checks.flag("baseline.enabled", settings["enabled"]):
        return []
    objectives = sorted({algorithm.parameters["objective"] for algorithm in algorithms})
    return [baseline_spec(settings, threads, objective) for objective in objectives]


def _given(config: Config) -> Config:
    """The settings of a study that the command line overrides."""
    given = {key: config[key] for key in config["given"] if key in _PART_KEYS}
    named = [key.removeprefix("baseline.") for key in config["given"] if key.startswith("baseline.")]
    # A time limit on the command line replaces a study's repeatable budget.
    baseline = ({"iterations": None} if "time_limit" in named else {}) | {key: config["baseline"][key] for key in named}
    return {"baseline": baseline} | given


def _entries(composer: Composer, group: str, listed: Any) -> Iterator[Config]:
    """Each entry is a name or a mapping. A list of values is swept, and the key "a,b" sets both alike."""
    if not isinstance(listed, list) or not listed:
        raise InputError(f"a study needs a list of {'generators' if group == 'gen' else 'algorithms'}, got {listed!r}")
    for item in listed:
        entry = {"name": item} if isinstance(item, str) else _mapping("an entry of a study", item)
        axes = {key: value if isinstance(value, list) else [value] for key, value in entry.items()}
        for key in (key for key in axes if not axes[key]):
            raise InputError(f"a list of values to sweep must not be empty, got one for {key!r}")
        for values in itertools.product(*axes.values()):
            chosen = {name.strip(): v for key, v in zip(axes, values, strict=True) for name in str(key).split(",")}
            names_function = chosen.keys() & {"function", "_target_"}
            yield chosen if names_function else composer.entry(group, str(chosen.get("name"))) | chosen


def _mapping(what: str, value: Any) -> Config:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping, got {value!r}")
    return value


def _key(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
