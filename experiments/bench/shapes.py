"""Benchmark instances of extreme shapes, such as very wide or dense, on which a solver may overrun its time limit."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fkss import Instance
from generators.laminar import laminar
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios


class Shape(NamedTuple):
    """A kind of benchmark instance: its name, a function that builds one from a seed, and how it is to be solved.

    `is_matroid` says whether the selection must also be independent in a matroid.
    """

    name: str
    build: Callable[[int], Instance]
    objective: str = "minimax"
    is_matroid: bool = False


def _weighted(n: int, m: int, density: float, k: int, seed: int) -> Instance:
    """Build an instance whose sets hold each element with probability `density`, and weigh from 1 to 999."""
    rng = np.random.default_rng(seed)
    return Instance.from_matrix(rng.random((n, m)) < density, k, rng.integers(1, 1000, m))


def _floats(n: int, m: int, seed: int) -> Instance:
    """Build an instance in which every set puts a random floating-point burden on every element.

    Such burdens have no common divisor, so the solver cannot scale them to integers.
    """
    return Instance.from_burdens(np.random.default_rng(seed).random((n, m)), m // 2)


def _ratings(n: int, m: int, draws: int, seed: int) -> Instance:
    """Build an instance whose burdens are ratings from 1 to 5, with degrees and set sizes that follow Zipf's law."""
    rng = np.random.default_rng(seed)

    def by_popularity(count: int, exponent: float) -> np.ndarray:
        popularity = rng.permutation(np.arange(1, count + 1) ** -exponent)
        return rng.choice(count, draws, p=popularity / popularity.sum())

    ratings = sparse.csr_array((np.ones(draws), (by_popularity(n, 0.8), by_popularity(m, 0.6))), (n, m))
    ratings.data = rng.integers(1, 6, ratings.nnz).astype(float)
    return Instance.from_burdens(ratings, m // 4)


def _sparse(size: int, seed: int, **conditions: Any) -> Instance:
    return random_bipartite(n=size, m=size, set_size=10, k=0.3, seed=seed, **conditions)


SHAPES = [
    Shape("wide: 3 × 100,000, weights", lambda seed: _weighted(3, 100_000, 0.8, 30_000, seed)),
    Shape("wide: 20 × 30,000, burdens", lambda seed: scenarios(n=20, m=30_000, seed=seed)),
    Shape("tall: 100,000 × 40, weights", lambda seed: _weighted(100_000, 40, 0.1, 15, seed)),
    Shape("tall: 10,000 × 60, burdens", lambda seed: scenarios(n=10_000, m=60, seed=seed)),
    Shape("dense: 500 × 700, weights", lambda seed: _weighted(500, 700, 0.5, 300, seed)),
    Shape("dense: 1,000 × 2,000, floats", lambda seed: _floats(1000, 2000, seed)),
    Shape("5,000 groups: 30,000 × 30,000", lambda seed: _sparse(30_000, seed, weights="uniform", groups=5000)),
    Shape("skewed: 50,000 × 10,000 ratings", lambda seed: _ratings(50_000, 10_000, 1_000_000, seed)),
    Shape("equal weights: 20,000 × 20,000", lambda seed: _sparse(20_000, seed)),
    Shape("laminar: 200,000 sets", lambda seed: laminar(m=200_000, depth=8, weights="uniform", seed=seed)),
    Shape("large: 500,000 × 500,000, weights", lambda seed: _sparse(500_000, seed, weights="uniform")),
    Shape("maximin: 1,000 × 2,000, floats", lambda seed: _floats(1000, 2000, seed), "maximin"),
    Shape("maximin: 300 × 30,000, weights", lambda seed: _weighted(300, 30_000, 0.03, 3000, seed), "maximin"),
    Shape("matroid: 10 × 30,000, burdens", lambda seed: scenarios(n=10, m=30_000, k=500, seed=seed), is_matroid=True),
]
