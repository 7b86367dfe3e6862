"""Carries out one task in this process, and measures each run."""

import contextlib
import inspect
import json
import math
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np

from experiments.baseline import baseline
from experiments.memory import peak_memory_mb, reset_peak_memory
from experiments.specs import Spec, load_generator
from experiments.tasks import Record, Run, Task, pack_selection
from fkss import InputError, Instance, NotApplicable, Relaxation, Result, algorithms, relax, solve
from fkss.fingerprint import fingerprint
from fkss.lp.relaxation import chosen_method

_MOST_TRACE_POINTS = 200
_DEFAULT_LP = ("auto", 0.01)


def build_instance(generator: Spec, seed: int) -> tuple[Instance, list[str]]:
    """With the warnings that building it gave."""
    function = load_generator(generator.function)
    takes_seed = "seed" in inspect.signature(function).parameters
    with warnings.catch_warnings(record=True) as cautions:
        warnings.simplefilter("always", UserWarning)
        instance = function(**generator.parameters, **({"seed": seed} if takes_seed else {}))
    if not isinstance(instance, Instance):
        raise InputError(
            f"a generator must return an fkss.Instance, got {type(instance).__name__} from {generator.name}"
        )
    return instance, [str(caution.message) for caution in cautions]


class Runner:
    """`begin` is told the keys of the runs that fail if the next stage does, or none while code loads."""

    def __init__(self, task: Task, begin: Callable[[list[str]], None] = lambda _: None) -> None:
        self._task, self._begin = task, begin
        self._left = dict(task.runs)
        self._relaxations: dict[tuple[str, float], tuple[Relaxation, float]] = {}

    def records(self) -> Iterator[Record]:
        """The instance's record, then one for each run, whatever became of it."""
        task = self._task
        try:
            self._begin([])
            load_generator(task.generator.function)
            self._begin(list(task.runs))
            with _as_planned(task.generator):
                self._instance, cautions = build_instance(task.generator, task.seed)
        except Exception as error:
            yield from (task.record(run, **_failure(error)) for run in task.runs.values())
            return
        edited_input = task.generator.edited_data()
        description = describe(task.key, self._instance, cautions)
        yield description
        for run in sorted(task.runs.values(), key=lambda run: run.kind == "baseline"):
            try:
                facts = self._attempt(run)
            except Exception as error:
                facts = _failure(error)
            # The function may have written there itself, so its answer is kept. But it must not count as done.
            if edited := edited_input + run.spec.edited_data():
                facts = {
                    "error": f"{', '.join(edited)} changed after this run was planned",
                    "provisional": True,
                } | facts
            del self._left[run.key]
            yield task.record(run, instance=description["instance"], **facts)

    def _attempt(self, run: Run) -> Record:
        options = dict(run.spec.parameters)
        lp_cpu_time = 0.0
        self._begin([])
        if run.kind == "baseline":
            known = getattr(self._instance, "optimum", None)
            if known is not None and options["objective"] == "minimax":
                return {
                    "status": "optimal",
                    "value": known,
                    "lower_bound": known,
                    "upper_bound": known,
                    "source": "construction",
                    "bound_basis": "construction",
                }
            attempt = partial(baseline, self._instance, relaxation=lambda: self._relaxation(_DEFAULT_LP)[0], **options)
        else:
            _load(run.spec.function)
            algorithms.prepare(algorithms.load(run.spec.function), self._instance)
            if (settings := _lp_settings(run)) is not None:
                import_module(f"fkss.lp.{chosen_method(self._instance, settings[0])}")
                self._begin([key for key, other in self._left.items() if _lp_settings(other) == settings])
                options["relaxation"], lp_cpu_time = self._relaxation(settings)
                del options["lp_method"], options["lp_tolerance"]
            attempt = partial(solve, self._instance, run.spec.function, run.algorithm_seed, **options)

        self._begin([run.key])
        with _as_planned(run.spec):
            reset_peak_memory()
            cpu_started = time.process_time()
            result = attempt()
            usage = {"cpu_time": time.process_time() - cpu_started + lp_cpu_time, "peak_memory_mb": peak_memory_mb()}
        if result.interrupted:
            raise RuntimeError("the run was interrupted, so its result is not that of a finished run")
        return _facts(result) | usage | ({"source": result.algo} if run.kind == "baseline" else {})

    def _relaxation(self, settings: tuple[str, float]) -> tuple[Relaxation, float]:
        """With the CPU time that it took."""
        if settings not in self._relaxations:
            started = time.process_time()
            self._relaxations[settings] = relax(self._instance, *settings), time.process_time() - started
        return self._relaxations[settings]


class _Stale(Exception):
    """The code at hand is not what the run's key stands for."""


@contextlib.contextmanager
def _as_planned(spec: Spec) -> Iterator[None]:
    """Looks before, to waste no time, and after, since a function may import more as it goes."""

    def check() -> None:
        if edited := spec.edited_code():
            raise _Stale(f"{', '.join(edited)} changed after this run was planned")

    check()
    yield
    check()


@cache
def _load(function: str) -> None:
    """A first call pays for imports and for binding kernels, so our own algorithms make one beforehand."""
    algorithms.load(function)
    if function == "auto":
        import_module("fkss.search.proof")
    if function in algorithms.BUILT_IN:
        solve(Instance.from_matrix([[1, 1, 0], [0, 0, 1]], 2, [1, 2, 2]), function, time_limit=0.05)


def _lp_settings(run: Run) -> tuple[str, float] | None:
    parameters = run.spec.parameters
    return (parameters["lp_method"], parameters["lp_tolerance"]) if "lp_method" in parameters else None


def describe(task_key: str, instance: Instance, cautions: list[str]) -> Record:
    """The instance's record. Its numbers decide which solvers' words count on it."""
    shape = {name: getattr(instance, name) for name in ("n_elements", "n_sets", "n_incidences", "max_degree", "k")}
    amounts = np.concatenate([instance._units.weights, instance._units.base_loads])
    orders = np.log10(amounts[amounts > 0])
    numbers = {
        "load_units": instance._load_units,
        "unit": instance._units.to_user(1.0),
        "orders_of_magnitude": float(np.ptp(orders)) if len(orders) else 0.0,
    }
    identity = {"kind": "instance", "key": task_key, "instance": fingerprint(instance)}
    return identity | shape | numbers | {"cautions": cautions}


def _facts(result: Result) -> Record:
    stride = math.ceil(len(result.trace) / _MOST_TRACE_POINTS) or 1
    return {
        **{name: getattr(result, name) for name in ("status", "size", "value", "lower_bound", "runtime", "lp_runtime")},
        "upper_bound": result.upper_bound if math.isfinite(result.upper_bound) else None,
        "bound_basis": result.bound_basis,
        **({"claimed_bound": result.claimed_bound, "claimed_by": result.claimed_by} if result.claimed_by else {}),
        # A user's algorithm may report numpy numbers, or anything else.
        "details": json.loads(json.dumps(dict(result.details), default=_plain)),
        "trace": [list(point) for point in result.trace[::-stride][::-1]],
        "selection": pack_selection(result.selected),
    }


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def _failure(error: Exception) -> Record:
    if isinstance(error, _Stale):
        return {"status": "stale", "error": str(error)}
    if isinstance(error, InputError):
        return {"status": "not_applicable" if isinstance(error, NotApplicable) else "invalid", "error": str(error)}
    status = "out_of_memory" if isinstance(error, MemoryError) else "error"
    return {"status": status, "error": f"{type(error).__name__}: {error}", "traceback": traceback.format_exc()}
