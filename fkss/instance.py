"""An instance of Fair k-Set Selection."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import sparse

from fkss import checks, validation
from fkss.arrays import Flags, Floats, Ints, frozen
from fkss.errors import InputError
from fkss.partition import Partition, Quota, build_partition, check_quotas
from fkss.summation import digit_slices, rounded_sum
from fkss.units import Units, find_units

# Beyond this many loads, summing them all at once is quicker.
_MOST_SUMMED_SINGLY = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Elements, weighted sets and the demand k. Immutable; build one with `from_matrix` or `from_sets`.

    An element's load is its base load plus the weights of the selected sets that contain it.
    """

    matrix: sparse.csr_array
    weights: Floats
    base_loads: Floats
    set_labels: Sequence[Hashable]
    element_labels: Sequence[Hashable]
    groups: tuple[Hashable, ...] | None
    _quotas: dict[Hashable, Quota]
    _partition: Partition

    @classmethod
    def from_matrix(
        cls,
        A: Any,
        k: int,
        weights: Any = None,
        *,
        groups: Iterable[Hashable] | None = None,
        quotas: Mapping[Any, Quota] | None = None,
        base_loads: Any = None,
        set_labels: Iterable[Hashable] | None = None,
        element_labels: Iterable[Hashable] | None = None,
    ) -> "Instance":
        """From a dense or sparse 0/1 matrix with a row for each element and a column for each set.

        `groups` names each set's group, or None. `quotas` maps a group to the (least, most) number of its
        sets to select. `base_loads` gives what each element bears already.
        """
        matrix = validation.incidence_matrix(A)
        n_elements, n_sets = matrix.shape
        sets = validation.labels("set_labels", set_labels, n_sets)
        elements = validation.labels("element_labels", element_labels, n_elements)
        weights = _in_order("weights", weights, sets)
        base_loads = _in_order("base_loads", base_loads, elements, default=0.0)
        groups = None if groups is None else validation.groups(_in_order("groups", groups, sets, default=None), n_sets)
        limits = check_quotas({} if quotas is None else quotas, groups)
        instance = cls(
            matrix,
            validation.amounts("weights", weights, sets, default=1.0),
            validation.amounts("base_loads", base_loads, elements, default=0.0),
            sets,
            elements,
            groups,
            limits,
            build_partition(checks.whole("k", k, 1, n_sets), n_sets, groups, limits),
        )
        # The exact sum may be a little more than the floating-point one.
        if not math.isfinite(instance._heaviest_load * (1 + (instance._most_terms - 1) * 2.0**-53)):
            raise InputError(f"an element's load must be finite, got weights up to {instance.weights.max()}")
        _ = instance._units  # every algorithm needs them, and here they count against no time limit
        return instance

    @classmethod
    def from_sets(
        cls,
        sets: Mapping[Any, Iterable[Hashable]] | Iterable[Iterable[Hashable]],
        k: int,
        weights: Any = None,
        *,
        groups: Any = None,
        quotas: Mapping[Any, Quota] | None = None,
        base_loads: Any = None,
    ) -> "Instance":
        """From each set's name and its elements, or from a list of sets.

        `weights` and `groups` map set names to values, or list them in order. `base_loads` maps element
        names to loads; an element that only it names is in no set, and still counts.
        """
        if isinstance(sets, str) or not isinstance(sets, Iterable):
            raise InputError(f"sets must map each set's name to its elements, got {sets!r}")
        named = dict(sets.items() if hasattr(sets, "items") else enumerate(sets))
        row_of: dict[Hashable, int] = {}
        rows, starts = [], [0]
        for name, members in named.items():
            rows += [row_of.setdefault(member, len(row_of)) for member in validation.members(name, members)]
            starts.append(len(rows))
        for element in base_loads.keys() if hasattr(base_loads, "items") else ():
            row_of.setdefault(element, len(row_of))
        matrix = sparse.csc_array((np.ones(len(rows), np.int8), rows, starts), (len(row_of), len(named)))
        return cls.from_matrix(
            matrix,
            k,
            validation.by_label("weights", weights, list(named)),
            groups=validation.by_label("groups", groups, list(named), default=None),
            quotas=quotas,
            base_loads=validation.by_label("base_loads", base_loads, list(row_of), default=0.0),
            set_labels=list(named),
            element_labels=list(row_of),
        )

    def with_k(self, k: int) -> "Instance":
        """The same instance with another demand."""
        k = checks.whole("k", k, 1, self.n_sets)
        other = replace(self, _partition=build_partition(k, self.n_sets, self.groups, self._quotas))
        # Of all that is cached, only the floor depends on k.
        other.__dict__.update({name: v for name, v in vars(self).items() if name not in (*vars(other), "_floor")})
        return other

    @property
    def k(self) -> int:
        return self._partition.k

    @property
    def n_elements(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def n_sets(self) -> int:
        return int(self.matrix.shape[1])

    @property
    def n_incidences(self) -> int:
        return int(self.matrix.nnz)

    @cached_property
    def max_degree(self) -> int:
        """Δ: the most sets that hold one element, or elements in one set, whichever is larger."""
        return int(max(np.diff(self.matrix.indptr).max(initial=0), self._set_sizes.max()))

    @property
    def quotas(self) -> Mapping[Hashable, Quota]:
        return MappingProxyType(self._quotas)

    @property
    def conditions(self) -> tuple[str, ...]:
        """Which of "quotas" and "base_loads" the instance has."""
        present = {"quotas": bool(self._quotas), "base_loads": bool(self.base_loads.any())}
        return tuple(name for name in present if present[name])

    def loads(self, selected: Iterable[int]) -> Floats:
        """Each element's load under the selected column indices: an exact sum, rounded once."""
        units = self._units
        return self._unit_loads(validation.selection(selected, self.n_sets)) * units.multiplier / units.divisor

    def value(self, selected: Iterable[int]) -> float:
        """The largest load under the selected column indices."""
        return self._units.to_user(self._unit_value(validation.selection(selected, self.n_sets)))

    def __repr__(self) -> str:
        shape = f"{self.n_elements} elements, {self.n_sets} sets, {self.n_incidences} incidences, k={self.k}"
        return f"Instance({', '.join([shape, *self.conditions])})"

    # What follows serves the algorithms inside this package.

    def _objective_value(self, selected: Iterable[int], maximin: bool) -> float:
        if maximin and self.n_elements:
            return float(self.loads(selected).min())
        return self.value(selected)

    def _unit_value(self, selected: Ints) -> float:
        return float(self._unit_loads_exact_near(selected, level=None).max(initial=0.0))

    def _unit_loads_exact_near(self, selected: Ints, level: float | None) -> Floats:
        """Loads that compare with `level`, or with the largest of them, as the exact ones do, for far less work."""
        loads, units, rows = self._rough_unit_loads(selected), self._units, self.matrix
        if units.integral:
            return loads
        level = float(loads.max(initial=0.0)) if level is None else level
        doubtful = np.flatnonzero(np.abs(loads - level) <= level * (self._most_terms * 2.0**-51))
        if len(doubtful) > _MOST_SUMMED_SINGLY:
            return self._unit_loads(selected)
        chosen = np.zeros(self.n_sets)
        chosen[selected] = units.weights[selected]
        for u in doubtful:
            terms = chosen[rows.indices[rows.indptr[u] : rows.indptr[u + 1]]]
            loads[u] = math.fsum([units.base_loads[u], *terms.tolist()])
        return loads

    def _rough_unit_loads(self, selected: Ints) -> Floats:
        """Floating-point sums, which are exact if the units are whole, or if the sets add nothing."""
        chosen = np.zeros(self.n_sets)
        chosen[selected] = self._units.weights[selected]
        return self.matrix @ chosen + self._units.base_loads

    @cached_property
    def _most_terms(self) -> int:
        """The most amounts in one load."""
        return int(np.diff(self.matrix.indptr).max(initial=0)) + 1

    def _unit_loads(self, selected: Ints) -> Floats:
        chosen = np.zeros(self.n_sets, dtype=bool)
        chosen[selected] = True
        return self._unit_loads_under(chosen)

    def _unit_loads_under(self, chosen: Flags) -> Floats:
        """`chosen` has a flag for each set, or a column of them for each of several selections."""
        shape = (-1, 1) if chosen.ndim == 2 else (-1,)
        totals = [
            self.matrix @ (chosen * weights.reshape(shape)) + base_loads.reshape(shape)
            for weights, base_loads in self._digit_slices
        ]
        return rounded_sum(totals)

    @cached_property
    def _digit_slices(self) -> list[tuple[Floats, Floats]]:
        """Weights and base loads that add up to those in units, each pair with loads free of rounding error."""
        units = self._units
        if units.integral:
            return [(units.weights, units.base_loads)]
        slices = digit_slices(np.concatenate([units.weights, units.base_loads]), self._most_terms)
        return [(amounts[: self.n_sets], amounts[self.n_sets :]) for amounts in slices]

    @cached_property
    def _full_loads(self) -> Floats:
        """In units, each element's load if every set were selected."""
        return frozen(self._unit_loads(np.arange(self.n_sets)))

    @property
    def _load_units(self) -> float | None:
        """The heaviest possible load in whole units, or None if the amounts have no common unit."""
        return float(self._full_loads.max(initial=0.0)) if self._units.integral else None

    @cached_property
    def _by_set(self) -> sparse.csc_array:
        return validation.frozen_matrix(self.matrix.tocsc())

    @cached_property
    def _set_sizes(self) -> Ints:
        return frozen(np.bincount(self.matrix.indices, minlength=self.n_sets))

    @cached_property
    def _heaviest_load(self) -> float:
        with np.errstate(over="ignore"):
            return float((self.matrix @ self.weights + self.base_loads).max(initial=0.0))

    @cached_property
    def _units(self) -> Units:
        """The exact form of the amounts. An empty set burdens nobody, so here it weighs 0."""
        return find_units(np.where(self._set_sizes > 0, self.weights, 0.0), self.base_loads, self._heaviest_load)

    @cached_property
    def _heights(self) -> Floats:
        """In units, the value of selecting each set alone. Without base loads, its weight."""
        weights, base_loads = self._units.weights, self._units.base_loads
        if not base_loads.any():
            return weights
        highest_base = np.zeros(self.n_sets)
        np.maximum.at(highest_base, self.matrix.indices, np.repeat(base_loads, np.diff(self.matrix.indptr)))
        return frozen(np.maximum(weights + highest_base, base_loads.max()))

    @cached_property
    def _floor(self) -> float:
        """In units, the simplest lower bound: every selection holds a set at least this high."""
        return float(self._heights[self._partition.cheapest(self._heights)].max())


def _in_order(name: str, given: Any, owners: Sequence[Hashable], **default: Any) -> Any:
    """Beside a matrix a dict goes by label, and anything else, a pandas Series too, by position."""
    return validation.by_label(name, given, owners, **default) if isinstance(given, Mapping) else given
