"""The instance as the algorithms see it: without labels, and with every amount in units."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fkss.arrays import Flags, Floats, Ints, frozen, frozen_matrix
from fkss.errors import InputError
from fkss.model.burdens import Burdens
from fkss.model.partition import Partition
from fkss.model.summation import digit_slices, rounded_sum
from fkss.model.units import Unit, in_common_unit

# Beyond this many loads, summing them all at once is quicker.
_MAX_SUMMED_SINGLY = 1000
_SAME_UNDER_ANY_PARTITION = frozenset(
    {"columns", "max_degree", "most_terms", "summable_parts", "full_loads", "singleton_values"}
)


@dataclass(frozen=True, eq=False, repr=False)
class ScaledInstance:
    """All that the algorithms share. An `Instance` has one as `scaled`, and so has each `Subproblem` of it.

    Every amount that goes in or comes out is in units, and `unit` converts it. Nothing is checked here: a
    selection is an array of distinct column indices.

    Attributes
    ----------
    burdens
        What each set puts on each of its elements.
    base_loads
        What each element bears under any selection.
    partition
        The demand k and the quotas.
    unit
        The way back to the user's scale, and whether all loads are whole.
    """

    burdens: Burdens
    base_loads: Floats
    partition: Partition
    unit: Unit

    @classmethod
    def from_user(cls, burdens: Burdens, base_loads: Floats, partition: Partition) -> "ScaledInstance":
        """From amounts on the user's scale. Refuses those whose sum would overflow."""
        with np.errstate(over="ignore"):
            heaviest_load = float((burdens.loads(np.ones(len(burdens.set_sizes))) + base_loads).max(initial=0.0))
        # The exact sum may be a little more than the floating-point one.
        most_additions = int(np.diff(burdens.incidences.indptr).max(initial=0))
        if not math.isfinite(heaviest_load * (1 + most_additions * 2.0**-53)):
            kind = "burdens" if burdens.is_graded else "weights"
            raise InputError(f"an element's load must be finite, got {kind} up to {burdens.amounts.max()}")
        amounts, unit = in_common_unit(np.concatenate([burdens.amounts, base_loads]), heaviest_load)
        of_sets, of_elements = np.split(frozen(amounts), [len(burdens.amounts)])
        return cls(burdens.with_amounts(of_sets), of_elements, partition, unit)

    def converted(self, convert: Callable[[Floats], Floats], unit: Unit) -> "ScaledInstance":
        """With a function applied to every burden and base load, which takes them to another unit."""
        return ScaledInstance(self.burdens.converted(convert), convert(self.base_loads), self.partition, unit)

    def with_partition(self, partition: Partition) -> "ScaledInstance":
        """The same sets under another demand, with all that has been worked out about them."""
        other = replace(self, partition=partition)
        for name in _SAME_UNDER_ANY_PARTITION & vars(self).keys():
            vars(other)[name] = vars(self)[name]  # where `cached_property` keeps it
        return other

    # The shape

    @property
    def matrix(self) -> sparse.csr_array:
        """The incidences: zeros and ones, with a row for each element and a column for each set."""
        return self.burdens.incidences

    @property
    def weights(self) -> Floats:
        """Each set's largest burden. An empty set burdens nobody, so here it weighs 0."""
        return self.burdens.weights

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

    @property
    def work_per_pass(self) -> int:
        """About the work of pricing every set, and taking the cheapest selection. Under quotas that sorts the sets."""
        return self.n_incidences + self.n_sets * (30 if self.partition.n_groups > 1 else 5)

    @cached_property
    def columns(self) -> sparse.csc_array:
        """The matrix by columns, for walking through a set's elements."""
        return frozen_matrix(self.matrix.tocsc())

    @property
    def set_sizes(self) -> Ints:
        """The number of elements in each set."""
        return self.burdens.set_sizes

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
            return float(self.loads_exact_near(selected, level=float(self.float_loads(selected).min())).min())
        return float(self.loads_exact_near(selected, level=None).max(initial=0.0))

    def loads(self, selected: Ints) -> Floats:
        """Each element's exact load."""
        return self.loads_of_many(self._flags(selected)[:, None]).ravel()

    def loads_of_many(self, is_selected: Flags) -> Floats:
        """The exact loads of several selections. Both arrays have a column for each."""
        totals = [burdens.loads(is_selected) + base_loads[:, None] for burdens, base_loads in self.summable_parts]
        return rounded_sum(totals)

    def float_loads(self, selected: Ints) -> Floats:
        """Floating-point sums. They are exact if the unit is integral, or if the sets add nothing."""
        return self.burdens.loads(self._flags(selected)) + self.base_loads

    def loads_exact_near(self, selected: Ints, level: float | None) -> Floats:
        """Loads that compare with `level`, or with the largest of them, as the exact ones do, for far less work."""
        loads = self.float_loads(selected)
        if self.unit.integral:
            return loads
        if level is None:
            level = float(loads.max(initial=0.0))
        doubtful = np.flatnonzero(np.abs(loads - level) <= level * (self.most_terms * 2.0**-51))
        if len(doubtful) > _MAX_SUMMED_SINGLY:
            return self.loads(selected)
        is_selected = self._flags(selected)
        for u in doubtful.tolist():
            borne = self.burdens.on_element(u)[is_selected[self.sets_of(u)]]
            loads[u] = math.fsum([self.base_loads[u], *borne.tolist()])
        return loads

    def sets_of(self, element: int) -> Ints:
        """The sets that hold the element."""
        return self.matrix.indices[self.matrix.indptr[element] : self.matrix.indptr[element + 1]]

    def elements_of(self, column: int) -> Ints:
        """The elements of the set."""
        return self.columns.indices[self.columns.indptr[column] : self.columns.indptr[column + 1]]

    def burdens_of(self, column: int) -> Floats | float:
        """What the set puts on each of `elements_of`, or on all of them alike."""
        if not self.burdens.is_graded:
            return float(self.weights[column])
        return self.burdens.by_set[self.columns.indptr[column] : self.columns.indptr[column + 1]]

    @cached_property
    def summable_parts(self) -> list[tuple[Burdens, Floats]]:
        """Burdens and base loads that add up to the real ones, each pair with loads free of rounding error."""
        if self.unit.integral:
            return [(self.burdens, self.base_loads)]
        split = len(self.burdens.amounts)
        slices = digit_slices(np.concatenate([self.burdens.amounts, self.base_loads]), self.most_terms)
        return [(self.burdens.with_amounts(amounts[:split]), amounts[split:]) for amounts in slices]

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
        """The largest burden or base load."""
        return float(max(self.weights.max(), self.base_loads.max(initial=0.0)))

    @cached_property
    def singleton_values(self) -> Floats:
        """The value of selecting each set alone. Without base loads, that is its weight."""
        if not self.base_loads.any():
            return self.weights
        loads = np.repeat(self.base_loads, self.element_degrees)
        loads += self.burdens.matrix().data
        return frozen(np.maximum(self.burdens.largest_in_each_set(loads), self.base_loads.max()))

    def lightest_selection(self) -> Ints:
        """An allowed selection whose sets have the least singleton values."""
        return self.partition.cheapest(self.singleton_values)

    @cached_property
    def singleton_bound(self) -> float:
        """The simplest lower bound: every selection holds a set that reaches this value alone."""
        return float(self.singleton_values[self.lightest_selection()].max(initial=0.0))

    def _flags(self, selected: Ints) -> Flags:
        is_selected = np.zeros(self.n_sets, dtype=bool)
        is_selected[selected] = True
        return is_selected
