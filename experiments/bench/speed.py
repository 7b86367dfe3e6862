"""The speed of the relaxation, of `auto` on a very large instance, and of the polynomial cases."""

import itertools
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

from experiments.bench.measuring import median_seconds, table, verdict
from experiments.memory import peak_memory_mb
from fkss import Instance, Relaxation, algorithms, relax, solve
from fkss.lp.first_order import FirstOrder
from fkss.lp.highs import Highs
from generators.degree_two import degree_two
from generators.laminar import laminar
from generators.random_bipartite import random_bipartite

_HIGHS_SECONDS = 60.0


def _random(size: int, k: float = 0.3, **more: Any) -> Instance:
    return random_bipartite(n=size, m=size, set_size=10, k=k, **more)


def _relax_fresh(size: int, **more: Any) -> Relaxation:
    """The median of three, each on a new instance, so that nothing is cached."""
    runs = [relax(_random(size, **more), "first_order", 0.01) for _ in range(3)]
    return sorted(runs, key=lambda run: run.runtime)[1]


def relaxation() -> str:
    ours, instance = _relax_fresh(4000), _random(4000)
    highs = {}
    for method in ("highs-ds", "highs-ipm"):
        started = time.perf_counter()
        finished = list(Highs(instance, started + _HIGHS_SECONDS, method).estimates(np.ones(4000, dtype=bool)))
        highs[method] = time.perf_counter() - started, bool(finished)
    speed_up = min(seconds for seconds, _ in highs.values()) / ours.runtime
    peers = ", ".join(
        f"{name} {'' if done else 'stopped at '}{seconds:.1f} s" for name, (seconds, done) in highs.items()
    )
    rows = [
        [
            "4,000 × 4,000, 40,000 incidences",
            f"{ours.runtime:.3f} s; {peers}: {speed_up:.0f} times faster",
            "100 times",
            verdict(speed_up >= 100),
        ]
    ]
    for name, more in (
        ("equal weights", {}),
        ("weights 1 to 100", {"weights": "uniform"}),
        ("weights 1 to 10⁶", {"weights": "log_uniform", "spread": 10**6}),
    ):
        run = _relax_fresh(100_000, **more)
        met = run.runtime < 0.5 and run.upper <= 1.01 * run.lower
        rows.append(
            [
                f"a million incidences, {name}",
                f"{run.runtime:.2f} s, T* from {run.lower:g} to {run.upper:g}",
                "0.5 s",
                verdict(met),
            ]
        )
    return table(["1% relaxation", "measured", "target", ""], rows)


def scale() -> str:
    rows = []
    for name, equal_sizes in (("sets of exactly 10", True), ("sets of 10 on average", False)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            value, bound, seconds, gigabytes = pool.submit(_solve_largest, equal_sizes).result()
        proof = [f"value {value:g}, bound {bound:g}, in {seconds:.1f} s", verdict(value == bound and seconds < 30)]
        rows.append([name, *proof, f"{gigabytes:.2f} GB", verdict(gigabytes < 2)])
    return table(["ten million incidences", "`auto`", "proven in 30 s", "peak memory", "under 2 GB"], rows)


def _solve_largest(equal_sizes: bool) -> tuple[float, float, float, float]:
    """The memory includes generating the instance."""
    result = solve(_random(1_000_000, equal_sizes=equal_sizes), time_limit=30)
    return result.value, result.lower_bound, result.runtime, peak_memory_mb() * 2**20 / 1e9


def polynomial() -> str:
    rows = []
    for name, family in (("degree_two", degree_two), ("laminar", laminar)):
        algorithms.load(name)
        small, large = (
            float(np.median([solve(family(m=m, weights="uniform", spread=10**6), name).runtime for _ in range(5)]))
            for m in (100_000, 1_000_000)
        )
        rows.append(
            [
                f"`{name}`",
                f"{small:.3f} s",
                f"{large:.2f} s",
                verdict(large < 5),
                f"{large / small:.1f}",
                verdict(large / small <= 15),
            ]
        )
    return table(["", "100,000 sets", "a million", "under 5 s", "growth", "at most 15"], rows)


def overhead() -> str:
    """One problem twice: plain, and with quotas and base loads that change nothing but go through the same code."""
    plain = _random(5000)
    groups = np.arange(plain.n_sets) % 50
    slack: dict[str, Any] = {
        "groups": groups,
        "quotas": dict.fromkeys(range(50), (0, None)),
        "base_loads": np.ones(plain.n_elements),
    }
    rows = []
    for name, instance in (("plain", plain), ("with both", Instance.from_matrix(plain.matrix, plain.k, None, **slack))):
        solver = FirstOrder(instance)
        actions = (
            partial(_estimate, solver, instance.n_sets, 100),
            partial(solve, instance, "greedy"),
            partial(solve, instance, "local_search", iterations=300_000),
        )
        rows.append([name, *(f"{1000 * median_seconds(action, 7):.1f} ms" for action in actions)])
    return table(["50,000 incidences", "800 first-order steps", "`greedy`", "300,000 swaps"], rows)


def _estimate(solver: FirstOrder, n_sets: int, count: int) -> None:
    list(itertools.islice(solver.estimates(np.ones(n_sets, dtype=bool)), count + 1))
