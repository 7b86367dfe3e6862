"""Small instances, with every kind of number that has ever made a solver wrong."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from fkss import Instance
from fkss.proof import trust


def near(top, rng, count):
    return np.maximum(top - rng.integers(0, 12, count), 1).astype(float)


def up_to_the_edge(solver):
    """The heaviest load ends up near the end of the solver's range, and mostly inside it."""

    def draw(rng, count, max_terms):
        top = max(trust.MAX_UNITS[solver] // max_terms, 2)
        return near(top, rng, count) if rng.random() < 0.5 else rng.integers(1, top + 1, count).astype(float)

    return draw


def extreme(rng, count, _):
    """Amounts in a few clusters, anywhere between the smallest float and nearly the largest."""
    exponents = rng.choice([-323, -310, -300, -150, -20, 0, 17, 150, 300, 305], rng.integers(1, 4))
    return rng.uniform(1, 10, count) * 10.0 ** rng.choice(exponents, count)


KINDS = {
    "equal": lambda rng, count, _: np.full(count, rng.choice([1.0, 1.0, 0.1, np.pi])),
    "small integers": lambda rng, count, _: rng.integers(0, rng.choice([4, 10, 100]), count).astype(float),
    "edge of HiGHS's range": up_to_the_edge(trust.HIGHS),
    "edge of CP-SAT's range": up_to_the_edge(trust.CPSAT),
    "huge integers": lambda rng, count, _: rng.integers(1, 10 ** rng.integers(9, 19), count).astype(float),
    "cents": lambda rng, count, _: rng.integers(1, 10 ** rng.integers(3, 12), count) / 100,
    "random floats": lambda rng, count, _: rng.random(count) * np.pi,
    "nearly equal integers": lambda rng, count, _: near(rng.choice([3000, 499_000, 10**9, 10**14]), rng, count),
    "nearly equal floats": lambda rng, count, _: np.pi * (1 + rng.integers(0, 9, count) * 2.0 ** -rng.integers(30, 53)),
    "wide floats": lambda rng, count, _: 10.0 ** rng.uniform(-12, 12, count),
    "extreme ranges": extreme,
    "15 decimals": lambda rng, count, max_terms: np.round(rng.uniform(0.8, 1, count) * 4.5 / max_terms, 15),
}


class Case(NamedTuple):
    kind: str
    instance: Instance
    maximin: bool


def draw_case(seed, larger=False):
    rng = np.random.default_rng(seed)
    kind = list(KINDS)[seed % len(KINDS)]
    n, m = int(rng.integers(2, 14)), int(rng.integers(4, 14))
    if larger:
        n, m = int(rng.integers(4, 30)), int(rng.integers(15, 20))
        matrix = rng.choice([general, in_blocks])(rng, n, m)
    else:
        matrix = rng.choice([general, degree_two, laminar], p=[0.8, 0.08, 0.12])(rng, n, m)
    k, conditions = int(rng.integers(1, m + 1) if rng.random() < 0.2 else rng.integers(2, m)), {}
    has_base_loads = rng.random() < 0.3
    amounts = KINDS[kind](rng, m + n, max(int(matrix.sum(axis=1).max()) + has_base_loads, 1))
    if has_base_loads:
        conditions["base_loads"] = np.where(rng.random(n) < 0.5, amounts[m:], 0.0)
    if rng.random() < 0.3:
        conditions |= quotas_that_can_be_met(rng, m, k)
    maximin = rng.random() < 0.2
    if rng.random() < 0.6:
        return Case(kind, Instance.from_matrix(matrix, k, amounts[:m], **conditions), maximin)

    matrix = matrix | (rng.random((n, m)) < rng.choice([0, 0, 0.5, 1]))
    amounts = KINDS[kind](rng, n * m + n, max(int(matrix.sum(axis=1).max()) + has_base_loads, 1))
    if has_base_loads:
        conditions["base_loads"] = np.where(conditions["base_loads"] > 0, amounts[-n:], 0.0)
    burdens = matrix * amounts[:-n].reshape(n, m)
    if rng.random() < 0.3:  # an element that another outweighs, or all but
        burdens[0] = np.where(rng.random(m) < 0.9, np.minimum(burdens[0], burdens[1]), burdens[0])
    return Case(kind, Instance.from_burdens(burdens, k, **conditions), maximin)


def general(rng, n, m):
    matrix = rng.random((n, m)) < rng.uniform(0.15, 0.6)
    if rng.random() < 0.2:
        matrix[:, 0] = matrix[:, -1]
    return matrix


def in_blocks(rng, n, m):
    """It falls apart, or nearly so."""
    count = rng.integers(2, 4)
    is_inside = rng.integers(count, size=(n, 1)) == rng.integers(count, size=m)
    return rng.random((n, m)) < np.where(is_inside, rng.uniform(0.3, 0.9), rng.choice([0, 0.01]))


def degree_two(rng, n, m):
    matrix, count = np.zeros((n, m), dtype=bool), 2 * min(n, m)
    matrix[rng.permutation(2 * n)[:count] // 2, rng.permutation(2 * m)[:count] // 2] = True
    return matrix


def laminar(rng, n, m):
    """Each set is the elements whose four-bit codes start alike."""
    codes, dropped_bits = rng.integers(16, size=n), rng.integers(5, size=m)
    return codes[:, None] >> dropped_bits == rng.choice(codes, m) >> dropped_bits


def quotas_that_can_be_met(rng, m, k):
    groups = [None if g == 3 else f"g{g}" for g in rng.integers(4, size=m)]
    counts = Counter(groups[v] for v in rng.permutation(m)[:k])
    names = sorted(set(groups) - {None})
    quotas = {g: (max(counts[g] - int(rng.integers(2)), 0), counts[g] + int(rng.integers(2))) for g in names}
    return {"groups": groups, "quotas": quotas}
