"""Speed benchmarks for the LP relaxation, huge instances, the polynomial special cases, quotas and tie-breaking."""

import itertools
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

from experiments.bench import pdlp
from experiments.bench.measuring import Measurement, median_seconds, table
from experiments.executors.memory import peak_memory_mb
from fkss import Instance, Relaxation, clock, relax, solve
from fkss.machine import usable_cores
from fkss.methods.lp.first_order import FirstOrder
from fkss.methods.lp.highs import Highs
from generators.degree_two import degree_two
from generators.facility import facility
from generators.laminar import laminar
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios

_HIGHS_SECONDS = 60.0


def _random(size: int, weights: str = "equal", spread: int = 100, equal_sizes: bool = False) -> Instance:
    """Build a random instance with `size` elements and `size` sets, a mean set size of 10, and k = 0.3 * `size`."""
    return random_bipartite(n=size, m=size, set_size=10, equal_sizes=equal_sizes, k=0.3, weights=weights, spread=spread)


def _relax_fresh(size: int) -> Relaxation:
    """Solve the relaxation on three new copies of an instance, and return the run with the median time."""
    relaxations = [relax(_random(size), "first_order", 0.01) for _ in range(3)]
    return sorted(relaxations, key=lambda each: each.runtime)[1]


def relaxation() -> Measurement:
    """Time how long our first-order method takes to solve the LP relaxation to a gap of 1%.

    It is compared with the LP solvers HiGHS and PDLP, and is also timed with several kinds of weights on instances with
    a million incidences.
    """
    ours = _relax_fresh(4000).runtime
    scaled = _random(4000).scaled
    peers = {}
    for method in ("highs-ds", "highs-ipm"):
        started = clock.now()
        solutions = list(Highs(scaled, started + _HIGHS_SECONDS, method).estimates(np.ones(4000, dtype=bool)))
        peers[method if solutions else f"{method} stopped at"] = clock.now() - started
    speed_up = min(peers.values()) / ours
    listed = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in peers.items())
    rows = [["4,000 × 4,000, 40,000 incidences", f"{ours:.3f} s; {listed}: {speed_up:.0f} times faster"]]
    targets = {"100 times faster than HiGHS": speed_up >= 100}

    # The kinds of weights take turns, since the speed of a shared machine drifts.
    kinds = {
        "equal weights": ("equal", 100),
        "weights 1 to 100": ("uniform", 100),
        "weights 1 to 10⁶": ("log_uniform", 10**6),
    }
    rounds = [[relax(_random(100_000, *kind), "first_order", 0.01) for kind in kinds.values()] for _ in range(7)]
    for place, name in enumerate(kinds):
        lp = rounds[0][place]
        seconds = statistics.median(turn[place].runtime for turn in rounds)
        ratio = statistics.median(turn[place].runtime / turn[0].runtime for turn in rounds)
        beside = f": {ratio:.1f} times that with equal weights" if place else ""
        rows.append(
            [f"a million incidences, {name}", f"T* from {lp.lower:g} to {lp.upper:g} in {seconds:.2f} s{beside}"]
        )
        targets[f"1% in 0.5 s at a million incidences, {name}"] = seconds < 0.5 and lp.upper <= 1.01 * lp.lower
        if place:
            targets[f"at most 1.5 times as long with {name}"] = ratio <= 1.5

    for size, weights in ((10_000, "equal"), (10_000, "uniform"), (100_000, "equal"), (100_000, "uniform")):
        ours = median_seconds(partial(relax, _random(size, weights), "first_order", 0.01, plain=True))
        theirs = pdlp.seconds_to_gap(_random(size, weights), 0.01, threads=usable_cores())
        case = f"the plain LP, {10 * size:,} incidences, {weights} weights"
        rows.append([case, f"{ours:.3f} s; PDLP {theirs:.2f} s: {theirs / ours:.0f} times faster"])
    return Measurement(table(["1% relaxation", "measured"], rows), targets)


def scale() -> Measurement:
    """Measure `auto`'s result, time and memory on two instances of ten million incidences, each in a new process."""
    rows = []
    targets = {}
    for name, equal_sizes in (("sets of exactly 10", True), ("sets of 10 on average", False)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            value, bound, seconds, gigabytes = pool.submit(_solve_largest, equal_sizes).result()
        rows.append([name, f"value {value:g}, bound {bound:g}, in {seconds:.1f} s", f"{gigabytes:.2f} GB"])
        targets[f"a proof in 30 s, {name}"] = value == bound and seconds < 30
        targets[f"under 2 GB, {name}"] = gigabytes < 2
    return Measurement(table(["ten million incidences", "`auto`, limited to 30 s", "peak memory"], rows), targets)


def _solve_largest(equal_sizes: bool) -> tuple[float, float, float, float]:
    """Solve an instance with a million sets, and return the value, the bound, the seconds and the peak gigabytes.

    The memory includes generating the instance.
    """
    result = solve(_random(1_000_000, equal_sizes=equal_sizes), time_limit=30, ties="any")
    return result.value, result.lower_bound, result.runtime, peak_memory_mb() * 2**20 / 1e9


def polynomial() -> Measurement:
    """Time the exact algorithms for two polynomial cases (degree two, laminar) on 100,000 and a million sets."""
    rows = []
    targets = {}
    for name, family in (("degree_two", degree_two), ("laminar", laminar)):
        medians = []
        for m in (100_000, 1_000_000):
            runtimes = [solve(family(m=m, weights="uniform", spread=10**6), name).runtime for _ in range(5)]
            medians.append(statistics.median(runtimes))
        small, large = medians
        rows.append([f"`{name}`", f"{small:.3f} s", f"{large:.2f} s", f"{large / small:.1f}"])
        targets[f"{name} takes under 5 s on a million sets"] = large < 5
        targets[f"{name} takes at most 15 times as long on 10 times the sets"] = large / small <= 15
    return Measurement(table(["", "100,000 sets", "a million", "growth"], rows), targets)


def overhead() -> Measurement:
    """Measure how much quotas and base loads slow the algorithms down.

    One instance is timed twice: as it is, and with quotas and base loads that do not change which selections are best.
    """
    plain = _random(5000)
    with_both = Instance.from_matrix(
        plain.matrix,
        plain.k,
        groups=np.arange(plain.n_sets) % 50,
        quotas=dict.fromkeys(range(50), (0, None)),
        base_loads=np.ones(plain.n_elements),
    )
    rows = []
    for name, instance in (("plain", plain), ("with both", with_both)):
        actions = (
            partial(_estimate, FirstOrder(instance.scaled), instance.n_sets, 100),
            partial(solve, instance, "greedy"),
            partial(solve, instance, "local_search", iterations=300_000),
        )
        rows.append([name, *(f"{1000 * median_seconds(action, 7):.1f} ms" for action in actions)])
    return Measurement(table(["50,000 incidences", "800 first-order steps", "`greedy`", "300,000 swaps"], rows), {})


def _estimate(solver: FirstOrder, n_sets: int, count: int) -> None:
    """Run the first-order LP solver until it has yielded `count` + 1 solutions, so that its steps can be timed."""
    list(itertools.islice(solver.estimates(np.ones(n_sets, dtype=bool)), count + 1))


def ties() -> Measurement:
    """Measure the cost and benefit of breaking ties between equally good selections by the leximin rule.

    The cost is the added running time. The benefit is the drop in the number of elements that bear the largest load.
    """
    cases = {
        "`facility`, 30 sites": facility(n=200, m=30, radius=0.15, k=9),
        "`random_bipartite`, 100 sets": random_bipartite(),
        "`scenarios`, 22 sets": scenarios(n=20, m=22),
        "`facility`, 1,000 sites": facility(n=4000, m=1000, radius=0.04, k=0.2),
        "`random_bipartite`, a million incidences": _random(100_000, equal_sizes=True),
    }
    rows, is_quick = [], True
    for name, instance in cases.items():
        plain, fair = (solve(instance, ties=rule) for rule in ("any", "fair"))
        counts = [f"{np.sum(instance.loads(result.selected) == result.value):,}" for result in (plain, fair)]
        is_proven = "yes" if fair.details["ties_proven"] else "no"
        rows.append([name, " → ".join(counts), is_proven, f"{plain.runtime:.3f} → {fair.runtime:.3f} s"])
        is_quick &= fair.runtime - plain.runtime <= max(plain.runtime, 1.0)
    header = ["instance", "elements at the value", "tie-break proven", "time"]
    return Measurement(table(header, rows), {"the tie-break adds at most as much again, or a second": is_quick})
