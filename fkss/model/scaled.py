"""The instance as the algorithms see it: without labels, and with every amount in units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fkss.arrays import Flags, Floats, Ints, frozen, frozen_matrix
from fkss.model.partition import Partition
from fkss.model.summation import digit_slices, rounded_sum
from fkss.model.units import Unit

# Beyond this many loads, summing them all at once is quicker.
_MOST_SUMMED_SINGLY = 1000
_SAME_UNDER_ANY_PARTITION = frozenset(
    {"columns", "set_sizes", "max_degree", "most_terms", "summable_parts", "full_loads", "singleton_values"}
)


@dataclass(frozen=True, eq=False, repr=False)
class ScaledInstance:
    """All that the algorithms share. An `Instance` has one as `scaled`, and so has each `Subproblem` of it.

    Every amount that goes in or comes out is in units, and `unit` converts it. Nothing is checked here: a
    selection is an array of distinct column indices.

    Attributes
    ----------
    matrix
        A row for each element and a column for each set, with sorted indices.
    weights
        Each set's weight. An empty set burdens nobody, so here it weighs 0.
    base_loads
        What each element bears under any selection.
    partition
        The demand k and the quotas.
    unit
        The way back to the user's scale, and whether all loads are whole.
    """

    matrix: sparse.csr_array
    weights: Floats
    base_loads: Floats
    partition: Partition
    unit: Unit

    def with_partition(self, partition: Partition) -> "ScaledInstance":
        """The same sets under another demand, with all that has been worked out about them."""
        other = replace(self, partition=partition)
        for name in _SAME_UNDER_ANY_PARTITION & vars(self).keys():
            vars(other)[name] = vars(self)[name]  # where `cached_property` keeps it
        return other

    # The shape

    @property
    def k(self) -> int:
        """The number of sets to select."""
        return self.partition.k

    @property
    def n_elements(self) -> int:
        """The number of rows."""
        return int(self.matrix.shape[0])

    @property
    def n_sets(self) -> int:
        """The number of columns."""
        return int(self.matrix.shape[1])

    @property
    def n_incidences(self) -> int:
        """The number of pairs of a set and one of its elements."""
        return int(self.matrix.nnz)

    @cached_property
    def columns(self) -> sparse.csc_array:
        """The matrix by columns, for walking through a set's elements."""
        return frozen_matrix(self.matrix.tocsc())

    @cached_property
    def set_sizes(self) -> Ints:
        """The number of elements in each set."""
        return frozen(np.bincount(self.matrix.indices, minlength=self.n_sets))

    @property
    def element_degrees(self) -> Ints:
        """The number of sets that hold each element."""
        return np.diff(self.matrix.indptr)

    @cached_property
    def max_degree(self) -> int:
        """Δ: the largest set size or element degree."""
        return int(max(self.element_degrees.max(initial=0), self.set_sizes.max()))

    @cached_property
    def most_terms(self) -> int:
        """The most amounts that one load adds up: an element's sets, and its base load."""
        return int(self.element_degrees.max(initial=0)) + 1

    # Loads and values. "Exact" means the exact sum, rounded once.

    def value(self, selected: Ints, maximin: bool = False) -> float:
        """The exact largest load, or under maximin the smallest."""
        if maximin and self.n_elements:
            return float(self.loads(selected).min())
        return float(self.loads_exact_near(selected, level=None).max(initial=0.0))

    def loads(self, selected: Ints) -> Floats:
        """Each element's exact load."""
        is_selected = np.zeros((self.n_sets, 1), dtype=bool)
        is_selected[selected] = True
        return self.loads_of_many(is_selected).ravel()

    def loads_of_many(self, is_selected: Flags) -> Floats:
        """The exact loads of several selections. Both arrays have a column for each."""
        totals = [
            self.matrix @ np.where(is_selected, weights[:, None], 0.0) + base_loads[:, None]
            for weights, base_loads in self.summable_parts
        ]
        return rounded_sum(totals)

    def float_loads(self, selected: Ints) -> Floats:
        """Floating-point sums. They are exact if the unit is integral, or if the sets add nothing."""
        return self.matrix @ self._weights_of(selected) + self.base_loads

    def loads_exact_near(self, selected: Ints, level: float | None) -> Floats:
        """Loads that compare with `level`, or with the largest of them, as the exact ones do, for far less work."""
        loads = self.float_loads(selected)
        if self.unit.integral:
            return loads
        if level is None:
            level = float(loads.max(initial=0.0))
        doubtful = np.flatnonzero(np.abs(loads - level) <= level * (self.most_terms * 2.0**-51))
        if len(doubtful) > _MOST_SUMMED_SINGLY:
            return self.loads(selected)
        weights = self._weights_of(selected)
        for u in doubtful.tolist():
            loads[u] = math.fsum([self.base_loads[u], *weights[self.sets_of(u)].tolist()])
        return loads

    def sets_of(self, element: int) -> Ints:
        """The sets that hold the element."""
        return self.matrix.indices[self.matrix.indptr[element] : self.matrix.indptr[element + 1]]

    def elements_of(self, column: int) -> Ints:
        """The elements of the set."""
        return self.columns.indices[self.columns.indptr[column] : self.columns.indptr[column + 1]]

    @cached_property
    def summable_parts(self) -> list[tuple[Floats, Floats]]:
        """Weights and base loads that add up to the real ones, each pair with loads free of rounding error."""
        if self.unit.integral:
            return [(self.weights, self.base_loads)]
        slices = digit_slices(np.concatenate([self.weights, self.base_loads]), self.most_terms)
        return [(amounts[: self.n_sets], amounts[self.n_sets :]) for amounts in slices]

    # What bounds start from

    @cached_property
    def full_loads(self) -> Floats:
        """Each element's load if every set were selected."""
        return frozen(self.loads(np.arange(self.n_sets)))

    @property
    def load_units(self) -> float | None:
        """The heaviest possible load, or None if the amounts have no common unit. Solvers are trusted by it."""
        return float(self.full_loads.max(initial=0.0)) if self.unit.integral else None

    @property
    def largest_amount(self) -> float:
        """The largest weight or base load."""
        return float(max(self.weights.max(), self.base_loads.max(initial=0.0)))

    @cached_property
    def singleton_values(self) -> Floats:
        """The value of selecting each set alone. Without base loads, that is its weight."""
        if not self.base_loads.any():
            return self.weights
        highest_base = np.zeros(self.n_sets)
        np.maximum.at(highest_base, self.matrix.indices, np.repeat(self.base_loads, self.element_degrees))
        return frozen(np.maximum(self.weights + highest_base, self.base_loads.max()))

    def lightest_selection(self) -> Ints:
        """An allowed selection whose sets have the least singleton values."""
        return self.partition.cheapest(self.singleton_values)

    @cached_property
    def singleton_bound(self) -> float:
        """The simplest lower bound: every selection holds a set that reaches this value alone."""
        return float(self.singleton_values[self.lightest_selection()].max())

    def _weights_of(self, selected: Ints) -> Floats:
        """With 0 for the other sets."""
        weights = np.zeros(self.n_sets)
        weights[selected] = self.weights[selected]
        return weights
