"""Expands configs into a plan: every combination of generators, algorithms, seeds and repeats."""

import hashlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from experiments.plan.code_version import reachable_code
from experiments.plan.composer import Composed, Composer, RawConfig
from experiments.plan.settings import BaselineBudget, baseline_budget, mapping
from experiments.plan.specs import Spec, algorithm_spec, generator_spec, make_spec
from experiments.plan.tasks import Plan, Run, Task
from fkss import InputError, checks

_PART_KEYS = ("generators", "algorithms", "seeds", "repeats", "time_limit", "baseline")
_MOST_RUNS = 10_000_000


@dataclass(frozen=True)
class _Part:
    """A part of a study, or one config of `experiments.run`."""

    name: str
    generators: list[Spec]
    algorithms: list[Spec]
    seeds: Sequence[int]
    repeats: int
    baseline: BaselineBudget | None
    threads: int


def plan_of_runs(configs: list[Composed]) -> Plan:
    """The plan for `experiments.run`, with or without -m."""
    plan = Plan()
    for values, picks, _ in configs:
        threads = checks.whole("threads", values["threads"], 1)
        part = _Part(
            name="",
            generators=[generator_spec({"name": picks.get("gen"), **values["gen"]})],
            algorithms=[algorithm_spec({"name": picks.get("algo"), **values["algo"]}, values["time_limit"], threads)],
            seeds=[checks.whole("seed", values["seed"])],
            repeats=checks.whole("repeats", values["repeats"], 1, _MOST_RUNS),
            baseline=baseline_budget(values["baseline"]),
            threads=threads,
        )
        _add(plan, part)
    return plan


def plan_of_study(composer: Composer, config: Composed) -> Plan:
    """The plan for `experiments.sweep`."""
    study = dict(config.values["study"])
    study.pop("limits", None)
    parts = mapping("parts", study.pop("parts", None) or {"": {}})
    threads = checks.whole("threads", config.values["threads"], 1)
    plan = Plan()
    n_runs = 0
    for name, own_values in parts.items():
        values = _layered(config, study, mapping(f"the part {name!r}", own_values))
        generators = [generator_spec(entry) for entry in _entries(composer, "gen", values["generators"])]
        entries = _entries(composer, "algo", values["algorithms"])
        algorithms = [algorithm_spec(entry, values["time_limit"], threads) for entry in entries]
        n_seeds = checks.whole("seeds", values["seeds"], 1)
        repeats = checks.whole("repeats", values["repeats"], 1)
        n_runs += len(generators) * len(algorithms) * n_seeds * repeats
        if n_runs > _MOST_RUNS:
            raise InputError(f"a study is limited to {_MOST_RUNS:,} runs, got at least {n_runs:,}")
        baseline = baseline_budget(values["baseline"])
        _add(plan, _Part(name, generators, algorithms, range(n_seeds), repeats, baseline, threads))
    return plan


def _add(plan: Plan, part: _Part) -> None:
    keys = plan.parts.setdefault(part.name, [])
    baselines = _baseline_specs(part)
    for generator, seed in itertools.product(part.generators, part.seeds):
        task_key = _key(generator.key, None if generator.seedless else seed)
        task = plan.tasks.setdefault(task_key, Task(task_key, generator, seed, {}))
        for algorithm, repeat in itertools.product(part.algorithms, range(part.repeats)):
            key = _key(task_key, algorithm.key, seed, repeat)
            task.runs[key] = Run(key, "run", algorithm, seed, repeat)
            keys.append(key)
        for baseline in baselines:
            key = _key(task_key, baseline.key)
            task.runs[key] = Run(key, "baseline", baseline, task.seed, 0)


def _baseline_specs(part: _Part) -> list[Spec]:
    """One for each objective among the algorithms."""
    if part.baseline is None:
        return []
    budget: dict[str, object] = {"time_limit": part.baseline.time_limit, "workers": part.threads}
    if part.baseline.iterations is not None:
        budget = {"iterations": part.baseline.iterations, "workers": 1}
    code = reachable_code("experiments.baseline")
    return [
        make_spec("baseline", "experiments.baseline:baseline", budget | {"objective": objective}, {}, code)
        for objective in sorted({algorithm.objective for algorithm in part.algorithms})
    ]


def _layered(config: Composed, study: RawConfig, part: RawConfig) -> RawConfig:
    """A setting comes from the command line, or else the part, or else the study, or else our defaults."""
    values = {key: config.values.get(key) for key in _PART_KEYS} | {"seeds": 1}
    baseline = dict(config.values["baseline"])
    for layer in (study, part, _from_command_line(config)):
        for key, value in mapping("baseline", layer.get("baseline", {})).items():
            baseline[checks.choice("key of baseline", key, config.values["baseline"])] = value
        for key, value in layer.items():
            values[checks.choice("key of a study", key, _PART_KEYS)] = value
    return values | {"baseline": baseline}


def _from_command_line(config: Composed) -> RawConfig:
    """The settings of a study that the command line overrides."""
    baseline_keys = [key.removeprefix("baseline.") for key in config.overridden if key.startswith("baseline.")]
    baseline = {key: config.values["baseline"][key] for key in baseline_keys}
    if "time_limit" in baseline:  # it replaces a study's repeatable budget
        baseline.setdefault("iterations", None)
    return {"baseline": baseline} | {key: config.values[key] for key in config.overridden if key in _PART_KEYS}


def _entries(composer: Composer, group: str, listed: object) -> Iterator[RawConfig]:
    """Each item is a name or a mapping. Unless it gives a function, its name's YAML file has the defaults."""
    if not isinstance(listed, list) or not listed:
        raise InputError(f"a study needs a list of {'generators' if group == 'gen' else 'algorithms'}, got {listed!r}")
    for item in listed:
        for entry in _combinations({"name": item} if isinstance(item, str) else mapping("an entry of a study", item)):
            if entry.keys() & {"function", "_target_"}:
                yield entry
            else:
                yield composer.entry(group, str(entry.get("name"))) | entry


def _combinations(entry: RawConfig) -> Iterator[RawConfig]:
    """A list of values is swept, and the key "a,b" sets both alike."""
    axes = {key: value if isinstance(value, list) else [value] for key, value in entry.items()}
    for key, values in axes.items():
        if not values:
            raise InputError(f"a list of values to sweep must not be empty, got one for {key!r}")
    for chosen in itertools.product(*axes.values()):
        yield {name.strip(): value for key, value in zip(axes, chosen, strict=True) for name in str(key).split(",")}


def _key(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
