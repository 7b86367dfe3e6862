"""Lists the runs that a command's configs ask for: every combination of generators, algorithms, seeds and repeats."""

import hashlib
import itertools
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from experiments.plan.code_version import reachable_code
from experiments.plan.composer import Composed, RawConfig, mapping
from experiments.plan.files import Case, cases_of
from experiments.plan.settings import baseline_budget
from experiments.plan.specs import Spec, algorithm_spec, make_spec
from experiments.plan.tasks import Plan, Run, Tags, Task, tags_text
from fkss import InputError
from fkss.model import checks
from fkss.solver.algorithms import BUILT_IN

_PART_KEYS = ("generators", "algorithms", "seeds", "repeats", "time_limit", "baseline")
_COMMON_KEYS = ("repeats", "time_limit")
_MAX_RUNS = 10_000_000
# Names that a tag may not have: our result columns and the commands' settings. A test checks that no column is missing.
_TAKEN = frozenset(
    """
    algo algo_key algorithms best_bound best_bound_basis best_known best_value bound_basis claimed_bound claimed_by code
    cpu cpu_time demoted detail displaced error finished function gen gen_key generators git_commit git_dirty host
    instance k key left_out lower_bound lp_runtime max_degree n_elements n_incidences n_sets objective optimum
    optimum_source peak_memory_mb ratio ratio_high ratio_low refuted_by repeat run runtime seed seeds selected session
    size source status study superseded tags task trace traceback upper_bound value value_error variant
    """.split()  # noqa: SIM905 (as a list, each would get a line)
)


@dataclass(frozen=True)
class _Part:
    """A group of runs that covers every combination of some generators, algorithms, seeds and repeats.

    It comes from one config of `experiments.run`, or from one section of a study (an experiment's YAML file).
    """

    name: str
    cases: list[Case]
    algorithms: list[Spec]
    seeds: Sequence[int]
    repeats: int
    baseline: RawConfig | None
    tags: Tags
    algorithm_folder: Path | None


def plan_of_runs(configs: list[Composed]) -> Plan:
    """Return the `Plan` of the runs that `experiments.run` is asked to make.

    There is one config, or with Hydra's multirun flag -m one for each combination of the swept values.
    """
    plan = Plan()
    # Most configs of a sweep differ only in their seed, and checking and hashing an entry takes milliseconds.
    cases = cache(lambda entry: cases_of(json.loads(entry)))
    algorithm = cache(lambda entry, *common: algorithm_spec(json.loads(entry), *common))
    for config in configs:
        threads = checks.whole("threads", config.setting("threads"), 1)
        gen, algo = (
            json.dumps({"name": config.picks.get(group), **config.required(group)}) for group in ("gen", "algo")
        )
        part = _Part(
            name="",
            cases=cases(gen),
            algorithms=[algorithm(algo, _time_limit(config.setting("time_limit")), threads)],
            seeds=[checks.whole("seed", config.values.get("seed", 0))],
            repeats=checks.whole("repeats", config.setting("repeats"), 1, _MAX_RUNS),
            baseline=baseline_budget(config.setting("baseline"), threads),
            tags=_checked_tags(config.added("algo", "gen", "seed")),
            algorithm_folder=config.algorithm_folder,
        )
        _add(plan, part)
    return plan


def plan_of_studies(configs: list[Composed]) -> Plan:
    """Return the `Plan` of the runs that `experiments.sweep` is asked to make.

    Each config holds a study, which lists generators and algorithms to combine. There are several configs only with
    Hydra's multirun flag -m.
    """
    plan = Plan()
    n_runs = 0
    for part in itertools.chain.from_iterable(map(_parts_of_study, configs)):
        n_runs += len(part.cases) * len(part.algorithms) * len(part.seeds) * part.repeats
        if n_runs > _MAX_RUNS:
            raise InputError(f"a study is limited to {_MAX_RUNS:,} runs, got at least {n_runs:,}")
        _add(plan, part)
    return plan


def _parts_of_study(config: Composed) -> Iterator[_Part]:
    """Check the config's study (its lists of generators and algorithms), and yield a `_Part` for each section.

    The sections are the entries under `parts` in the study's YAML file. Without `parts`, the whole study is one
    section.
    """
    study = dict(config.required("study"))
    study.pop("limits", None)
    threads = checks.whole("threads", config.setting("threads"), 1)
    for name, own_values in mapping("parts", study.pop("parts", None) or {"": {}}).items():
        values = _layered(config, study, mapping(f"the part {name!r}", own_values))
        algorithms = _entries(config, "algo", values["algorithms"])
        yield _Part(
            name=name,
            cases=[case for entry in _entries(config, "gen", values["generators"]) for case in cases_of(entry)],
            algorithms=[algorithm_spec(entry, _time_limit(values["time_limit"]), threads) for entry in algorithms],
            seeds=range(checks.whole("seeds", values["seeds"], 1, _MAX_RUNS)),
            repeats=checks.whole("repeats", values["repeats"], 1),
            baseline=baseline_budget(values["baseline"], threads),
            tags=_checked_tags(config.added("study", "seeds")),
            algorithm_folder=config.algorithm_folder,
        )


def _time_limit(value: float | None) -> float | None:
    if value is not None:
        checks.positive("time_limit", value)
    return value


def _checked_tags(added: Mapping[str, object]) -> Tags:
    """Check the config entries that the user invented, as with +tag=v2, and return them sorted by name.

    Each becomes a column of the results, so a list is turned into JSON text. Raise InputError if fkss already uses one
    of the names for a column or a setting.
    """
    for name in added:
        if name.partition(".")[0] in _TAKEN:
            raise InputError(
                f"{name} is not a setting of this command, and cannot be a tag, since fkss uses that name itself"
            )
    return {
        name: value if isinstance(value, str | int | float) else json.dumps(value)
        for name, value in sorted(added.items())
    }


def _add(plan: Plan, part: _Part) -> None:
    """Add every run of `part` to the plan, grouped by instance, unless the plan already has that run.

    Each instance also gets a baseline run, which searches for its optimum, unless baselines are turned off.
    """
    keys = plan.parts.setdefault(part.name, [])
    baselines = _baseline_specs(part)
    # Runs with different tags are stored separately, but share their instance and its optimum.
    tagged = [tags_text(part.tags)] if part.tags else []
    plan.tags.add(tags_text(part.tags))
    plan.best_known |= {generator.key: best for generator, best in part.cases if best is not None}
    for (generator, _), seed in itertools.product(part.cases, part.seeds):
        task_key = _key(generator.key, None if generator.seedless else seed)
        task = plan.tasks.setdefault(task_key, Task(task_key, generator, seed, {}))
        for algorithm, repeat in itertools.product(part.algorithms, range(part.repeats)):
            key = _key(task_key, algorithm.key, seed, repeat, *tagged)
            task.runs[key] = Run(key, "run", algorithm, seed, repeat, part.tags, part.algorithm_folder)
            keys.append(key)
        for baseline in baselines:
            key = _key(task_key, baseline.key)
            task.runs[key] = Run(key, "baseline", baseline, task.seed, 0)


def _baseline_specs(part: _Part) -> list[Spec]:
    """Return the `Spec` of a search for the optimum, one for each objective that the algorithms in `part` use."""
    if part.baseline is None:
        return []
    code = reachable_code("experiments.baseline")
    return [
        make_spec("baseline", "experiments.baseline:baseline", part.baseline | {"objective": objective}, {}, code)
        for objective in sorted({algorithm.objective for algorithm in part.algorithms})
    ]


def _layered(config: Composed, study: RawConfig, part: RawConfig) -> RawConfig:
    """Return the settings, such as `seeds`, that apply to one section (`part`) of a study's YAML file.

    Each setting comes from the first of these that has it: the command line, the section, the top level of the study,
    our defaults.
    """
    values = dict.fromkeys(_PART_KEYS) | {"seeds": 1} | {key: config.setting(key) for key in _COMMON_KEYS}
    baseline = config.setting("baseline")
    for layer in (study, part, _from_command_line(config)):
        for key, value in mapping("baseline", layer.get("baseline", {})).items():
            baseline[checks.choice("key of baseline", key, baseline)] = value
        for key, value in layer.items():
            values[checks.choice("key of a study", key, _PART_KEYS)] = value
    return values | {"baseline": baseline}


def _from_command_line(config: Composed) -> RawConfig:
    """Return the settings given on the command line, such as `seeds`, that override those in a study's YAML file."""
    baseline = {key: value for key, value in config.setting("baseline").items() if config.is_given(f"baseline.{key}")}
    if "time_limit" in baseline:  # it replaces a study's repeatable budget
        baseline.setdefault("iterations", None)
    given = {key: config.setting(key) for key in _COMMON_KEYS if config.is_given(key)}
    if config.values.get("seeds") is not None:
        given["seeds"] = config.values["seeds"]
    return given | {"baseline": baseline}


def _entries(config: Composed, group: str, listed: object) -> Iterator[RawConfig]:
    """Expand a study's list of generators or algorithms, and yield a config for each combination of their options.

    For example, `{name: lll, scale: [1, 2]}` gives two configs. `group` is "gen" or "algo". Each item of `listed` is a
    name or a mapping. If an item has no `function`, the file GROUP/NAME.yaml supplies the function and default options.
    """
    if not isinstance(listed, list) or not listed:
        raise InputError(f"a study needs a list of {'generators' if group == 'gen' else 'algorithms'}, got {listed!r}")
    for item in listed:
        written: RawConfig = {"name": item} if isinstance(item, str) else mapping("an entry of a study", item)
        # A list inside any other mapping is one value, as in quotas: {north: [1, 2]}.
        is_ours = group == "algo" and "function" not in written and str(written.get("name")) in BUILT_IN
        if is_ours and isinstance(written.get("settings"), dict):
            written = written | {"settings": list(_combinations(written["settings"]))}
        for entry in _combinations(written):
            defaults = {} if entry.keys() & {"function", "_target_"} else config.entry(group, str(entry.get("name")))
            yield _with_dotted_keys_nested(defaults | entry)


def _combinations(entry: RawConfig) -> Iterator[RawConfig]:
    """Yield a copy of the entry for each combination of the values in its lists. The key "a,b" sets both a and b."""
    axes = {key: value if isinstance(value, list) else [value] for key, value in entry.items()}
    for key, values in axes.items():
        if not values:
            raise InputError(
                f"a list of values to sweep must not be empty, got one for {key!r}; write [[]] to pass an empty list"
            )
    for chosen in itertools.product(*axes.values()):
        yield {name.strip(): value for key, value in zip(axes, chosen, strict=True) for name in str(key).split(",")}


def _with_dotted_keys_nested(entry: RawConfig) -> RawConfig:
    """Return a copy of the dict with its dotted keys nested, so that {"a.b": 1} becomes {"a": {"b": 1}}.

    If "a" already holds a mapping, that mapping keeps its other items.
    """
    nested = {key: value for key, value in entry.items() if "." not in key}
    for key, value in entry.items():
        option, dot, inner = key.partition(".")
        if dot:
            nested[option] = mapping(option, nested.get(option) or {}) | {inner: value}
    return nested


def _key(*parts: object) -> str:
    """Return a short hash of the arguments, for use as the id of a run, or of the group of runs on one instance."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
