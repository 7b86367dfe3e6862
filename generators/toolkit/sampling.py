"""Seeded random draws for generators."""

import numpy as np

from fkss.arrays import Ints, offsets
from fkss.model import checks


def random_source(seed: int) -> np.random.Generator:
    """Return a NumPy random number generator for this seed, from which to make all the random draws for one instance.

    Parameters
    ----------
    seed : int
        A whole number of at least 0.

    Returns
    -------
    numpy.random.Generator

    Raises
    ------
    InputError
        If the seed is negative or not whole.

    Examples
    --------
    >>> from generators.toolkit import random_source
    >>> random_source(1).random() == random_source(1).random()
    True
    """
    return np.random.default_rng(checks.whole("seed", seed))


def distinct_draws(n: int, sizes: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Draw random elements for many sets at once, with no element twice in one set.

    Parameters
    ----------
    n : int
        The number of elements.
    sizes : numpy.ndarray
        Each set's size, at most n.
    rng : numpy.random.Generator
        The source of the draws.

    Returns
    -------
    tuple of numpy.ndarray
        Two arrays with an entry for each incidence: its element, and its set.

    Examples
    --------
    >>> import numpy as np
    >>> from generators.toolkit import distinct_draws, random_source
    >>> elements, sets = distinct_draws(3, np.array([3, 1]), random_source(0))
    >>> sorted(elements[:3].tolist()), sets.tolist()
    ([0, 1, 2], [0, 0, 0, 1])
    """
    sets = np.repeat(np.arange(len(sizes)), sizes)
    # Draws from a shorter range, sorted within each set, become distinct when each is raised by its rank.
    sorted_draws = np.sort(sets * n + rng.integers(0, n - sizes[sets] + 1)) % n
    ranks = np.arange(len(sets)) - offsets(sizes)[sets]
    # That favours the elements in the middle of the range, so each set is shifted cyclically by a random offset.
    rotations = rng.integers(n, size=len(sizes))
    return (sorted_draws + ranks + rotations[sets]) % n, sets
