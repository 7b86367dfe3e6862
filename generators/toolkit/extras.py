"""The options that all generators share: k, the weights, and the optional quotas and base loads."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
from scipy import sparse

from fkss import InputError, Instance
from fkss.arrays import Floats, Ints
from fkss.io.dataset import memberships
from fkss.model import checks

WEIGHTS = ("equal", "uniform", "heavy_tailed", "log_uniform")

_MAX_WEIGHT_OR_LOAD = 10**12


def demand(k: float, n_sets: int) -> int:
    """Return the number of sets to select, from a generator's parameter `k`, which is a count or a share.

    Parameters
    ----------
    k : int or float
        A whole number is a count. A float up to 1.0 is a share of the sets.
    n_sets : int
        The number of sets.

    Returns
    -------
    int
        The number of sets to select, which is at least 1.

    Raises
    ------
    InputError
        If k is neither a valid count nor a valid share.

    Examples
    --------
    >>> from generators.toolkit import demand
    >>> demand(1, 50), demand(0.3, 50), demand(1.0, 50)
    (1, 15, 50)
    """
    if isinstance(k, float) and 0 < k <= 1:
        return max(1, round(k * n_sets))
    try:
        return checks.whole("k", k, 1, n_sets)
    except InputError:
        raise InputError(f"k must be a count from 1 to {n_sets}, or a share above 0 and up to 1.0, got {k!r}") from None


def draws_no_extras(parameters: Mapping[str, object]) -> bool:
    """Return whether a generator's parameters ask for no random weights, groups or base loads.

    A generator with no other randomness then ignores its seed. To declare that, pass this function to `seedless_when`.

    Parameters
    ----------
    parameters : dict
        The generator's parameters.

    Returns
    -------
    bool
        True if no weights, groups or base loads have to be drawn.

    Examples
    --------
    >>> from generators.toolkit import draws_no_extras
    >>> draws_no_extras({"m": 10}), draws_no_extras({"m": 10, "weights": "uniform"})
    (True, False)
    """
    has_equal_weights = parameters.get("weights", "equal") == "equal"
    return has_equal_weights and not parameters.get("groups") and not parameters.get("base_load")


@dataclass(frozen=True)
class Extras:
    """The options that every generator takes besides its own: random weights, quotas and base loads.

    Parameters
    ----------
    weights : {"equal", "uniform", "heavy_tailed", "log_uniform"}
        The distribution of the sets' weights. Heavy-tailed is Pareto with index 1.
    spread : int
        Drawn weights are whole numbers from 1 to this.
    groups : int
        The sets are split at random into this many groups of similar size. Each group must supply from 80% (rounded
        down) to 120% (rounded up) of its proportional share of the k sets. With 0 there are no quotas.
    base_load : int
        A fifth of the elements get a random base load from 1 to this. With 0 there are no base loads.

    Raises
    ------
    InputError
        If the kind of weights is unknown.

    Examples
    --------
    >>> from generators.bounded_degree import bounded_degree
    >>> bounded_degree(weights="uniform", spread=10, groups=4, base_load=5).conditions
    ('quotas', 'base_loads')
    """

    weights: str = "equal"
    spread: int = 100
    groups: int = 0
    base_load: int = 0

    def __post_init__(self) -> None:
        checks.choice("kind of weights", self.weights, WEIGHTS)

    @classmethod
    def checked(cls, given: Mapping[str, object]) -> "Extras":
        """Check the keywords that a generator has collected in `**extras`, and return them as `Extras`.

        Parameters
        ----------
        given : dict
            Any of `weights`, `spread`, `groups` and `base_load`, with their values.

        Returns
        -------
        Extras

        Raises
        ------
        InputError
            If a keyword is unknown, or its value is not valid.

        Examples
        --------
        >>> from generators.toolkit import Extras
        >>> Extras.checked({"groups": 3})
        Extras(weights='equal', spread=100, groups=3, base_load=0)
        """
        values = asdict(cls())
        values |= {checks.choice("option", name, values): value for name, value in given.items()}
        return cls(
            weights=checks.choice("kind of weights", values["weights"], WEIGHTS),
            spread=checks.whole("spread", values["spread"], 1, _MAX_WEIGHT_OR_LOAD),
            groups=checks.whole("groups", values["groups"]),
            base_load=checks.whole("base_load", values["base_load"], 0, _MAX_WEIGHT_OR_LOAD),
        )

    def draw_weights(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw weights from the distribution that `weights` names, as whole numbers from 1 to `spread`.

        Parameters
        ----------
        count : int
            The number of weights to draw.
        rng : numpy.random.Generator
            The source of the draws.

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> from generators.toolkit import Extras, random_source
        >>> set(Extras("uniform", spread=2).draw_weights(100, random_source(0)).tolist())
        {1.0, 2.0}
        """
        uniform = rng.random(count)
        beyond = self.spread + 1
        if self.weights == "uniform":
            return np.floor(1 + uniform * self.spread)
        if self.weights == "heavy_tailed":
            return np.floor(1 / (1 - uniform * (1 - 1 / beyond)))
        if self.weights == "log_uniform":
            return np.floor(beyond**uniform)
        return np.ones(count)

    def instance(
        self,
        rows: Ints,
        columns: Ints,
        shape: tuple[int, int],
        k: float,
        rng: np.random.Generator,
        weights: Floats | None = None,
        burdens: Floats | Ints | None = None,
    ) -> Instance:
        """Build an instance from a generator's incidences, and draw its weights, quotas and base loads.

        Parameters
        ----------
        rows : numpy.ndarray
            Each incidence's element.
        columns : numpy.ndarray
            Each incidence's set.
        shape : tuple of int
            The numbers of elements and of sets.
        k : int or float
            The number of sets to select: a count, or as a float a share of all sets.
        rng : numpy.random.Generator
            The source of the draws. The weights, the groups and the base loads each get a stream of their own, so that
            asking for one does not change the others.
        weights : numpy.ndarray, optional
            The sets' weights, to use in place of random ones.
        burdens : numpy.ndarray, optional
            Each incidence's burden, which its set's weight multiplies. The burdens of a repeated pair add up.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If k is not valid, or there are more groups than sets.

        Examples
        --------
        >>> from generators.toolkit import Extras, random_source
        >>> Extras().instance([0, 0, 1], [0, 1, 1], (2, 2), k=0.5, rng=random_source(0))
        Instance(2 elements, 2 sets, 3 incidences, k=1)
        """
        n, m = shape
        count = demand(k, m)
        weights_rng, groups_rng, base_loads_rng = rng.spawn(3)
        groups = quotas = base_loads = None
        if checks.whole("groups", self.groups, 0, m):
            groups = groups_rng.permutation(m) % self.groups
            shares = np.bincount(groups) * count / m
            quotas = {group: (math.floor(0.8 * share), math.ceil(1.2 * share)) for group, share in enumerate(shares)}
        if self.base_load:
            is_burdened = base_loads_rng.permutation(n) < math.ceil(n / 5)
            base_loads = np.where(is_burdened, base_loads_rng.integers(1, self.base_load + 1, n), 0)
        if weights is None:
            weights = self.draw_weights(m, weights_rng)
        build = Instance.from_matrix if burdens is None else Instance.from_burdens
        matrix = (
            memberships(rows, columns, shape)
            if burdens is None
            else sparse.coo_array((burdens, (rows, columns)), shape)
        )
        return build(matrix, count, weights, groups=groups, quotas=quotas, base_loads=base_loads)
