"""Benchmarks the solver `auto` under short time limits: how good its answers are, and how far it overruns the limit.

The instances have extreme shapes, such as 3 elements and 100,000 sets.
"""

import statistics
import time
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from experiments.bench.measuring import Measurement, table
from experiments.bench.shapes import SHAPES, Shape
from fkss import Instance, Result, clock, solve, solve_matroid, stopping
from fkss.warm_up import warm_up

_LIMITS = (0.01, 0.1, 0.3, 1.0, 4.0)
_SEEDS = range(3)
_MAX_RATIO, _MIN_JUDGED_LIMIT = 1.1, 0.1
_NO_TIME = 1e-6
_PEERS = ("greedy", "derandomised")
_MAX_PEER_SECONDS = 10.0
# `auto` runs twice: for as long as the peer took, and for this multiple of that time plus its own set-up time.
_SLACK = 2.0
_GROUPS_IN_THE_MATROID = 60


class _Run(NamedTuple):
    """A solver's result, and the time that the call really took."""

    result: Result
    seconds: float
    """The wall-clock time of the whole call."""


def overruns(shapes: Sequence[Shape] = SHAPES, limits: Sequence[float] = _LIMITS) -> Measurement:
    """Tabulate the value, bound and wall-clock time of the solver `auto`, for each kind of instance and time limit.

    The time is the longest over several seeds, and is shown as a multiple of the limit.
    """
    warm_up()  # a time limit does not count loading code, so the wall clock must not either
    answers, ratios, late = [], [], []
    for shape in shapes:
        set_up = max(_run(shape, seed, _NO_TIME).seconds for seed in _SEEDS)
        answers.append([shape.name])
        ratios.append([shape.name, f"{shape.build(0).n_incidences:,}", f"{1000 * set_up:.0f} ms"])
        for limit in limits:
            runs = [_run(shape, seed, limit) for seed in _SEEDS]
            longest = max(run.seconds for run in runs)
            answers[-1].append(_answer(shape, runs[0].result))
            ratios[-1].append(f"{longest / limit:.2f}")
            if limit >= _MIN_JUDGED_LIMIT and longest > _MAX_RATIO * max(limit, set_up):
                late.append((shape.name, limit))
        print(*ratios[-1], *answers[-1][1:], sep=" | ", flush=True)
    columns = [f"{limit:g} s" for limit in limits]
    text = (
        f"The real time over the limit:\n\n{table(['shape', 'incidences', 'set-up', *columns], ratios)}\n\n"
        f"The value, and the bound:\n\n{table(['shape', *columns], answers)}"
    )
    target = f"from {_MIN_JUDGED_LIMIT:g} s up, at most {_MAX_RATIO:g} times the limit or the set-up"
    return Measurement(text, {target + "".join(f"; not {name} at {limit:g} s" for name, limit in late): not late})


def against_one_pass(shapes: Sequence[Shape] = SHAPES) -> Measurement:
    """Test whether the solver `auto` matches the one-pass heuristics `greedy` and `derandomised` in the time they take.

    On each kind of instance, `auto` gets the heuristic's running time as its time limit, and the values are compared.
    """
    warm_up()  # a time limit does not count loading code, so the wall clock must not either
    rows = []
    counts: Counter[str] = Counter()
    for shape in (shape for shape in shapes if shape.objective == "minimax" and not shape.is_matroid):
        set_up = _run(shape, 0, _NO_TIME).seconds
        rows.append([shape.name])
        for algo in _PEERS:
            if (peer := _peer(shape, algo)) is None:
                rows[-1] += [f"over {_MAX_PEER_SECONDS:g} s", ""]
                continue
            same, more = (_median_value(shape, limit) for limit in (peer.seconds, _SLACK * peer.seconds + set_up))
            rows[-1] += [f"{peer.result.value:.7g} in {peer.seconds:.3f} s", f"{same:.7g}, {more:.7g}"]
            counts.update(all=1, same=same <= peer.result.value, more=more <= peer.result.value)
        print(*rows[-1], sep=" | ", flush=True)
    text = (
        f"{table(['shape', '`greedy`', '`auto`', '`derandomised`', '`auto`'], rows)}\n\n"
        f"`auto` is no worse in {counts['same']} of {counts['all']} comparisons at the peer's own time, and in "
        f"{counts['more']} at {_SLACK:g} times that plus the set-up."
    )
    targets = {
        "never worse than a peer in its own time": counts["same"] == counts["all"],
        f"never worse than a peer in {_SLACK:g} times its time plus the set-up": counts["more"] == counts["all"],
    }
    return Measurement(text, targets)


def _run(shape: Shape, seed: int, limit: float) -> _Run:
    """Build an instance of the kind `shape`, solve it with a time limit of `limit` seconds, and time the call.

    The instance is built anew for each call, so that the solver finds nothing cached.
    """
    instance = shape.build(seed)
    started = time.perf_counter()
    if shape.is_matroid:
        result = _solve_under_quotas(instance, limit)
    else:
        result = solve(instance, time_limit=limit, objective=shape.objective)
    return _Run(result, time.perf_counter() - started)


def _solve_under_quotas(instance: Instance, limit: float) -> Result:
    """Solve under a partition matroid, which the solver can query only through an independence test."""
    quota = instance.k // _GROUPS_IN_THE_MATROID + 1

    def is_independent(sets: list[int]) -> bool:
        return max(Counter(v % _GROUPS_IN_THE_MATROID for v in sets).values(), default=0) <= quota

    return solve_matroid(instance, is_independent, time_limit=limit)


def _median_value(shape: Shape, limit: float) -> float:
    """Solve an instance of the kind `shape` three times with this time limit, and return the median value."""
    return statistics.median(_run(shape, 0, limit).result.value for _ in range(3))


def _peer(shape: Shape, algo: str) -> _Run | None:
    """Run `algo` three times, and return the run with the median time, or None if a run takes too long."""
    runs = []
    for count in range(1, 4):
        instance = shape.build(0)
        started = time.perf_counter()
        with stopping.until(clock.now() + _MAX_PEER_SECONDS):
            runs.append(_Run(solve(instance, algo), time.perf_counter() - started))
        if len(runs) < count:
            return None
    return sorted(runs, key=lambda run: run.seconds)[1]


def _answer(shape: Shape, result: Result) -> str:
    """Show a result's value and its bound."""
    if shape.objective == "maximin":
        return f"{result.value:.7g} (≤ {result.upper_bound:.7g})"
    return f"{result.value:.7g} (≥ {result.lower_bound:.7g})"
