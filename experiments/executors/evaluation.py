"""Builds an instance in this process, runs the planned algorithms on it, and measures each run's time and memory."""

import contextlib
import copy
import json
import math
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module

from experiments.baseline import baseline
from experiments.executors.memory import PeakMemory
from experiments.plan.data_version import with_absolute_folders
from experiments.plan.specs import LpSettings, Spec, build_instance, load_generator
from experiments.plan.tasks import Run, Task
from experiments.store.records import Findings, InstanceRecord, TaskRecord, instance_record, pack_selection, run_record
from fkss import InputError, Instance, NotApplicable, Relaxation, Result, relax, solve
from fkss.external.watching import ProgramFailed, ProgramRanOver
from fkss.methods import declarations
from fkss.methods.lp.relaxation import load_method
from fkss.proof import trust
from fkss.solver import algorithms

_MAX_TRACE_POINTS = 200


class Evaluation:
    """The runner of algorithms on one instance, which keeps the instance and its LP relaxations for all runs to share.

    Parameters
    ----------
    begin_stage
        A callback that is called before each stage: loading code, building the instance, solving an LP, or running an
        algorithm. Its argument lists the ids of the runs that depend on the stage, so that they can be marked as failed
        if the process dies or is killed. Before loading code, the list is empty.
    """

    def __init__(self, begin_stage: Callable[[list[str]], None] = lambda _: None) -> None:
        self._begin_stage = begin_stage
        self._relaxations: dict[LpSettings, tuple[Relaxation, float]] = {}
        self._description: InstanceRecord | None = None

    def has_built(self, task: Task) -> bool:
        """Return whether this object already holds the task's instance, from earlier runs on that same instance."""
        return self._description is not None and self._description["key"] == task.key

    def records(self, task: Task) -> Iterator[TaskRecord]:
        """Build the task's instance and make its runs. Yield a record of the instance, and then one for each run.

        Baseline runs, which search for the optimum, come last. A run that fails gets a record too. If the instance
        cannot be built, every run gets a record of that failure.
        """
        self._left = dict(task.runs)
        try:
            description = self._description = self._description or self._build(task)
        except Exception as error:
            for run in task.runs.values():
                yield run_record(task, run, _failure(error))
            return
        edited_input = task.generator.edited_data()
        yield description

        for run in sorted(task.runs.values(), key=lambda run: run.kind == "baseline"):
            try:
                findings = self._find_optimum(run) if run.kind == "baseline" else self._run_algorithm(run)
            except Exception as error:
                findings = _failure(error)
            findings["instance"] = description["instance"]
            # The function may have edited the data itself, so its answer is kept. The next sweep repeats the run.
            if edited := edited_input + run.spec.edited_data():
                findings["provisional"] = True
                findings.setdefault("error", f"{', '.join(edited)} changed after this run was planned")
            del self._left[run.key]
            yield run_record(task, run, findings)

    def _build(self, task: Task) -> InstanceRecord:
        """Build and keep the task's instance, and return the record that describes it."""
        self._begin_stage([])
        load_generator(task.generator.function)
        self._begin_stage(list(task.runs))
        with _as_planned(task.generator):
            self._instance, warnings = build_instance(task.generator, task.seed)
        return instance_record(task.key, self._instance, warnings)

    def _run_algorithm(self, run: Run) -> Findings:
        """Run an algorithm on the instance, and return its result and measurements. Loading its code is not timed."""
        function = _warmed_up(run.spec.function)
        declarations.prepare(function, self._instance)
        options = copy.deepcopy(run.spec.parameters)  # the function may change a list that later runs share
        if algorithms.is_built_in(function):
            options.setdefault("ties", "any")
        if options.get("ties") == "fair":
            import_module("fkss.methods.leximin.searching")
        if run.spec.is_external:
            options.pop("reads", None)  # it is only for the run's key
        lp_cpu_time = 0.0
        if (settings := run.spec.lp_settings) is not None:
            load_method(self._instance, settings.method)
        # Compiling or loading the kernels must not count against the run's wall-clock limit.
        if compiling := sys.modules.get("fkss.kernels.compiling"):
            compiling.load_imported_kernels()
        if settings is not None:
            if settings not in self._relaxations:
                self._begin_stage([key for key, other in self._left.items() if other.spec.lp_settings == settings])
            options["relaxation"], lp_cpu_time = self._relaxation(settings)
            del options["lp_method"], options["lp_tolerance"]
        # A program's command line has relative paths of its own, so a program stays in our folder.
        folder = None if run.spec.is_external else run.folder
        if folder:
            options = with_absolute_folders(options)
        attempt = partial(solve, self._instance, run.spec.function, run.algorithm_seed, **options)
        with contextlib.chdir(folder) if folder else contextlib.nullcontext():
            result, findings = self._measure(run, attempt)
        findings["cpu_time"] += lp_cpu_time
        if run.spec.is_external:
            findings["cpu_time"] = result.details["program_cpu_time"]
            findings["peak_memory_mb"] += result.details["program_memory_mb"]
        return findings

    def _find_optimum(self, run: Run) -> Findings:
        """Return the instance's optimum if its generator knows it, and otherwise search for the optimum.

        The return value holds the fields to store. After a search, these include its bounds, time and memory.
        """
        stated = getattr(self._instance, "optimum", None)
        if stated is not None and run.spec.objective == "minimax":
            return {
                "status": "optimal",
                "value": stated,
                "lower_bound": stated,
                "upper_bound": stated,
                "source": trust.CONSTRUCTION,
                "bound_basis": trust.CONSTRUCTION,
            }

        def relaxation() -> Relaxation:
            return self._relaxation(LpSettings())[0]

        attempt = partial(baseline, self._instance, relaxation=relaxation, **run.spec.parameters)
        result, findings = self._measure(run, attempt)
        findings["source"] = result.algo
        return findings

    def _measure(self, run: Run, attempt: Callable[[], Result]) -> tuple[Result, Findings]:
        """Call `attempt`, which solves the instance, and measure its CPU time and peak memory.

        Return its `Result`, and the fields to store for the run, which include those measurements.
        """
        self._begin_stage([run.key])
        with _as_planned(run.spec), PeakMemory() as peak:
            cpu_started = _cpu_seconds()
            result = attempt()
            cpu_time = _cpu_seconds() - cpu_started
        if result.interrupted:
            raise RuntimeError("the run was interrupted, so its result is not that of a finished run")
        return result, _answer(result) | {"cpu_time": cpu_time, "peak_memory_mb": peak.megabytes}

    def _relaxation(self, settings: LpSettings) -> tuple[Relaxation, float]:
        """Return the instance's LP relaxation for these settings, and the CPU seconds that solving it took.

        The LP is solved on the first call, and later calls with the same settings reuse the solution.
        """
        if settings not in self._relaxations:
            started = time.process_time()
            relaxation = relax(self._instance, settings.method, settings.tolerance)
            self._relaxations[settings] = relaxation, time.process_time() - started
        return self._relaxations[settings]


def _cpu_seconds() -> float:
    """Return the CPU time of this process and of its children that have ended. Windows does not count the children."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class _Stale(Exception):
    """The error raised when the code that this process loaded differs from the code that the run was planned with."""


@contextlib.contextmanager
def _as_planned(spec: Spec) -> Iterator[None]:
    """Raise `_Stale` if the code of a generator or an algorithm was edited after its runs were planned.

    The code is checked both before and after the `with` block. The first check avoids a wasted run, and the second
    covers modules that the function imports only as it runs.
    """

    def check() -> None:
        if edited := spec.edited_code():
            raise _Stale(f"{', '.join(edited)} changed after this run was planned")

    check()
    yield
    check()


@cache
def _warmed_up(name: str) -> declarations.Algorithm:
    """Load and return the algorithm with this name.

    A built-in algorithm is first run on a tiny instance, so that its imports do not count in the time of a real run.
    """
    function = algorithms.load(name)
    if name in ("auto", "branch_and_bound"):
        import_module("fkss.methods.rounding.derandomised")
        import_module("fkss.solver.components.tree")
    if name == "auto":
        with contextlib.suppress(ImportError):  # auto goes on without CP-SAT
            import_module("fkss.solver.components.cpsat")
    if name in algorithms.BUILT_IN:
        solve(Instance.from_matrix([[1, 1, 0], [0, 0, 1]], 2, [1, 2, 2]), name, time_limit=0.05)
    return function


def _answer(result: Result) -> Findings:
    """Return the fields to store for a result, as values that JSON can hold."""
    # A long trace is thinned from the end, so that it keeps its last point.
    stride = math.ceil(len(result.trace) / _MAX_TRACE_POINTS) or 1
    trace = reversed(result.trace[::-stride])
    findings: Findings = {
        "status": result.status,
        "size": result.size,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound if math.isfinite(result.upper_bound) else None,
        "bound_basis": result.bound_basis,
        "runtime": result.runtime,
        "lp_runtime": result.lp_runtime,
        "details": json.loads(json.dumps(dict(result.details), default=_as_json)),
        "trace": [list(point) for point in trace],
        "selection": pack_selection(result.selected),
    }
    if result.claimed_by:
        findings["claimed_bound"] = result.claimed_bound
        findings["claimed_by"] = result.claimed_by
    return findings


def _as_json(value: object) -> object:
    """Convert a value that JSON cannot hold: a numpy value to a number or a list, and anything else to its repr."""
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def _failure(error: Exception) -> Findings:
    """Return the status and message to store for a run that raised this error.

    An unexpected error also gets its traceback.
    """
    if isinstance(error, _Stale):
        return {"status": "stale", "error": str(error)}
    if isinstance(error, ProgramFailed):
        return {"status": "timeout" if isinstance(error, ProgramRanOver) else "error", "error": str(error)}
    if isinstance(error, InputError):
        return {"status": "not_applicable" if isinstance(error, NotApplicable) else "invalid", "error": str(error)}
    status = "out_of_memory" if isinstance(error, MemoryError) else "error"
    return {"status": status, "error": f"{type(error).__name__}: {error}", "traceback": traceback.format_exc()}
