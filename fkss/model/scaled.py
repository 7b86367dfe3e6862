"""The instance as the algorithms see it: without labels, and scaled so that loads are whole numbers where possible."""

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

# If more loads than this need an exact sum, computing all loads at once is quicker than one at a time.
_MAX_SUMMED_SINGLY = 1000
_INDEPENDENT_OF_PARTITION = frozenset(
    {"columns", "max_degree", "max_terms", "summable_parts", "full_loads", "singleton_values"}
)


@dataclass(frozen=True, eq=False, repr=False)
class ScaledInstance:
    """The form of an instance that the algorithms work on: no labels, and numbers scaled to integers where possible.

    Each `Instance` and `Subproblem` holds one in its attribute `scaled`. All burdens, loads and values here are scaled,
    and `unit` converts them back to the user's numbers. The methods check no arguments: a selection must be an array of
    distinct column indices.

    Attributes
    ----------
    burdens
        What each set puts on each of its elements.
    base_loads
        Each element's load before any set is selected.
    partition
        The number k of sets to select, and the quotas.
    unit
        The scale factor to the user's numbers, and whether all loads are whole numbers.
    """

    burdens: Burdens
    base_loads: Floats
    partition: Partition
    unit: Unit

    @classmethod
    def from_user(cls, burdens: Burdens, base_loads: Floats, partition: Partition) -> "ScaledInstance":
        """Build the instance, with the user's burdens and base loads scaled to integers by one factor if possible.

        Raise InputError if a load could overflow a float.
        """
        with np.errstate(over="ignore"):
            heaviest_load = float((burdens.loads(np.ones(len(burdens.set_sizes))) + base_loads).max(initial=0.0))
        # The exact sum may be a little more than the floating-point one.
        max_additions = int(np.diff(burdens.incidences.indptr).max(initial=0))
        if not math.isfinite(heaviest_load * (1 + max_additions * 2.0**-53)):
            kind = "burdens" if burdens.is_per_incidence else "weights"
            raise InputError(f"an element's load must be finite, got {kind} up to {burdens.amounts.max()}")
        amounts, unit = in_common_unit(np.concatenate([burdens.amounts, base_loads]), heaviest_load)
        of_sets, of_elements = np.split(frozen(amounts), [len(burdens.amounts)])
        return cls(burdens.with_amounts(of_sets), of_elements, partition, unit)

    def converted(self, convert: Callable[[Floats], Floats], unit: Unit) -> "ScaledInstance":
        """Return a copy in which the function `convert` has been applied to the burdens and to the base loads.

        `convert` must map 0 to 0. `unit` is the copy's scale factor, which turns its numbers into the user's.
        """
        burdens = self.burdens.with_amounts(convert(self.burdens.amounts))
        return ScaledInstance(burdens, convert(self.base_loads), self.partition, unit)

    def with_partition(self, partition: Partition) -> "ScaledInstance":
        """Return a copy with another k or other quotas. It keeps the cached properties that depend on neither."""
        other = replace(self, partition=partition)
        for name in _INDEPENDENT_OF_PARTITION & vars(self).keys():
            vars(other)[name] = vars(self)[name]  # where `cached_property` keeps it
        return other

    # The matrix and its size

    @property
    def matrix(self) -> sparse.csr_array:
        """The 0/1 incidence matrix, with a row for each element and a column for each set."""
        return self.burdens.incidences

    @property
    def weights(self) -> Floats:
        """The weight of each set, which is its largest burden on any element. An empty set has weight 0."""
        return self.burdens.weights

    @property
    def k(self) -> int:
        """The number of sets to select."""
        return self.partition.k

    @property
    def n_elements(self) -> int:
        """The number of elements, which are the rows of the matrix."""
        return int(self.matrix.shape[0])

    @property
    def n_sets(self) -> int:
        """The number of sets, which are the columns of the matrix."""
        return int(self.matrix.shape[1])

    @property
    def n_incidences(self) -> int:
        """The number of pairs of a set and one of its elements."""
        return int(self.matrix.nnz)

    @property
    def work_per_pass(self) -> int:
        """The estimated number of basic steps to compute a cost for every set and find the cheapest feasible selection.

        One step is about one visit to an incidence. Quotas raise the estimate, because the sets must then be sorted.
        """
        return self.n_incidences + self.n_sets * (30 if self.partition.n_groups > 1 else 5)

    @cached_property
    def columns(self) -> sparse.csc_array:
        """The incidence matrix in compressed column form, for iterating over a set's elements."""
        return frozen_matrix(self.matrix.tocsc())

    @property
    def set_sizes(self) -> Ints:
        """The number of elements in each set."""
        return self.burdens.set_sizes

    @property
    def element_degrees(self) -> Ints:
        """The number of sets that contain each element."""
        return np.diff(self.matrix.indptr)

    @cached_property
    def max_degree(self) -> int:
        """The maximum degree Δ: the largest number of sets that contain one element, or of elements in one set."""
        return int(max(self.element_degrees.max(initial=0), self.set_sizes.max()))

    @cached_property
    def max_terms(self) -> int:
        """The largest number of terms in any element's load: one for each set that contains it, and its base load."""
        return int(self.element_degrees.max(initial=0)) + 1

    # Loads and values

    def value(self, selected: Ints, maximin: bool = False) -> float:
        """Return the selection's largest load, or under maximin its smallest, summed exactly and rounded once."""
        if maximin and self.n_elements:
            return float(self.loads_exact_near(selected, level=float(self.float_loads(selected).min())).min())
        return float(self.loads_exact_near(selected, level=None).max(initial=0.0))

    def loads(self, selected: Ints) -> Floats:
        """Return each element's load under the selection, summed exactly and rounded once."""
        return self.loads_of_many(self._flags(selected)[:, None]).ravel()

    def loads_of_many(self, is_selected: Flags) -> Floats:
        """Return the elements' loads under several selections, summed exactly and rounded once.

        `is_selected` has a row for each set, and the result a row for each element. Both have a column for each
        selection.
        """
        totals = [burdens.loads(is_selected) + base_loads[:, None] for burdens, base_loads in self.summable_parts]
        return rounded_sum(totals)

    def float_loads(self, selected: Ints) -> Floats:
        """Return each element's load under the selection, summed in ordinary floating point.

        This is faster than `loads`, but may have rounding errors. A load is still exact if the instance is scaled to
        integers, or if no selected set adds to that load.
        """
        return self.burdens.loads(self._flags(selected)) + self.base_loads

    def loads_exact_near(self, selected: Ints, level: float | None) -> Floats:
        """Return each element's load, summed exactly only where it is within rounding error of `level`.

        Comparing these loads with `level` gives the same answers as comparing the exact ones, for far less work. If
        `level` is None, the largest load is used.
        """
        loads = self.float_loads(selected)
        if self.unit.integral:
            return loads
        if level is None:
            level = float(loads.max(initial=0.0))
        near_level = np.flatnonzero(np.abs(loads - level) <= level * (self.max_terms * 2.0**-51))
        if len(near_level) > _MAX_SUMMED_SINGLY:
            return self.loads(selected)
        is_selected = self._flags(selected)
        for u in near_level.tolist():
            borne = self.burdens.on_element(u)[is_selected[self.sets_of(u)]]
            loads[u] = math.fsum([self.base_loads[u], *borne.tolist()])
        return loads

    def sets_of(self, element: int) -> Ints:
        """Return the column indices of the sets that contain the element."""
        return self.matrix.indices[self.matrix.indptr[element] : self.matrix.indptr[element + 1]]

    def elements_of(self, column: int) -> Ints:
        """Return the row indices of the elements in the set with this column index."""
        return self.columns.indices[self.columns.indptr[column] : self.columns.indptr[column + 1]]

    def burdens_of(self, column: int) -> Floats | float:
        """Return the burdens that one set puts on its elements, in the order of `elements_of`.

        If the instance has one weight for each set, return that weight as a single float.
        """
        if not self.burdens.is_per_incidence:
            return float(self.weights[column])
        return self.burdens.by_set[self.columns.indptr[column] : self.columns.indptr[column + 1]]

    @cached_property
    def summable_parts(self) -> list[tuple[Burdens, Floats]]:
        """The burdens and base loads, split into parts whose loads can each be summed without rounding error.

        Each part is a pair (burdens, base loads), and the parts add up to the instance's own. An instance that is
        scaled to integers needs only one part.
        """
        if self.unit.integral:
            return [(self.burdens, self.base_loads)]
        split = len(self.burdens.amounts)
        slices = digit_slices(np.concatenate([self.burdens.amounts, self.base_loads]), self.max_terms)
        return [(self.burdens.with_amounts(amounts[:split]), amounts[split:]) for amounts in slices]

    # Quantities that the bounds use

    @cached_property
    def full_loads(self) -> Floats:
        """Each element's load if every set were selected."""
        return frozen(self.loads(np.arange(self.n_sets)))

    @property
    def load_units(self) -> float | None:
        """The largest load that any element can reach, or None if the instance could not be scaled to integers.

        The load is on that integer scale. CP-SAT and HiGHS make more errors on large numbers, so their bounds are
        trusted only if this number is within the range in which they were tested.
        """
        return float(self.full_loads.max(initial=0.0)) if self.unit.integral else None

    @property
    def largest_amount(self) -> float:
        """The largest burden or base load."""
        return float(max(self.weights.max(), self.base_loads.max(initial=0.0)))

    @cached_property
    def singleton_values(self) -> Floats:
        """For each set, the largest load if that set alone is selected. Without base loads, this is its weight."""
        if not self.base_loads.any():
            return self.weights
        loads = np.repeat(self.base_loads, self.element_degrees)
        loads += self.burdens.matrix().data
        return frozen(np.maximum(self.burdens.largest_in_each_set(loads), self.base_loads.max()))

    def lightest_selection(self) -> Ints:
        """Return a feasible selection of the lightest sets, ranked by the largest load that each causes alone."""
        return self.partition.cheapest(self.singleton_values)

    @cached_property
    def singleton_bound(self) -> float:
        """A simple lower bound on the optimum, from the largest load that each set causes when it is selected alone.

        Every feasible selection contains a set that alone causes at least this load. Without quotas, the bound is the
        k-th smallest of the sets' loads.
        """
        return float(self.singleton_values[self.lightest_selection()].max(initial=0.0))

    def _flags(self, selected: Ints) -> Flags:
        is_selected = np.zeros(self.n_sets, dtype=bool)
        is_selected[selected] = True
        return is_selected
