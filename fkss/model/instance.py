"""An instance of Fair k-Set Selection, as a user builds and sees it."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from types import MappingProxyType

import numpy as np
from scipy import sparse

from fkss import checks
from fkss.arrays import Floats, frozen
from fkss.errors import InputError
from fkss.model import user_input
from fkss.model.partition import Partition, Quota, build_partition, check_quotas
from fkss.model.scaled import ScaledInstance
from fkss.model.units import in_common_unit
from fkss.model.user_input import UserData


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Elements, weighted sets and the demand k.

    An element's load is its base load plus the weights of the selected sets that hold it. An instance is
    immutable. Build one with `from_matrix`, `from_sets` or `fkss.read`.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        Zeros and ones, with a row for each element and a column for each set.
    weights : numpy.ndarray
        Each set's weight.
    base_loads : numpy.ndarray
        What each element bears under any selection.
    set_labels : sequence
        The sets' names, in the order of the columns.
    element_labels : sequence
        The elements' names, in the order of the rows.
    groups : tuple or None
        Each set's group, with None for a set in no group.

    Examples
    --------
    >>> import fkss
    >>> fkss.Instance.from_sets({"a": ["x"], "b": ["x", "y"], "c": ["y"]}, k=2)
    Instance(2 elements, 3 sets, 4 incidences, k=2)
    """

    matrix: sparse.csr_array
    weights: Floats
    base_loads: Floats
    set_labels: Sequence[Hashable]
    element_labels: Sequence[Hashable]
    groups: tuple[Hashable, ...] | None
    _quotas: dict[Hashable, Quota]
    scaled: ScaledInstance
    """For fkss's own algorithms. It is not part of the public interface."""

    @classmethod
    def from_matrix(
        cls,
        A: UserData,
        k: int,
        weights: UserData = None,
        *,
        groups: UserData = None,
        quotas: UserData = None,
        base_loads: UserData = None,
        set_labels: Iterable[Hashable] | None = None,
        element_labels: Iterable[Hashable] | None = None,
    ) -> "Instance":
        """Builds an instance from a matrix of zeros and ones.

        For `weights`, `groups` and `base_loads`, a dict goes by label. Anything else, a pandas Series too, goes
        by position.

        Parameters
        ----------
        A : array_like or sparse matrix
            A row for each element and a column for each set. It is copied.
        k : int
            How many sets to select, from 1 to the number of sets.
        weights : array_like or dict, optional
            A finite, non-negative number for each set. By default 1.
        groups : array_like or dict, optional
            Each set's group, or None for no group.
        quotas : dict, optional
            For a group, the (least, most) number of its sets to select. A most of None is no limit.
        base_loads : array_like or dict, optional
            What each element bears already. By default 0.
        set_labels : iterable, optional
            Distinct names for the columns. By default their indices.
        element_labels : iterable, optional
            The same for the rows.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an argument breaks these rules, or if no k sets can meet the quotas.

        Examples
        --------
        >>> import fkss
        >>> instance = fkss.Instance.from_matrix([[1, 1, 0], [0, 1, 1]], k=2, weights=[1, 2, 1.5])
        >>> instance.value([0, 2])
        1.5
        """
        matrix = user_input.incidence_matrix(A)
        n_elements, n_sets = matrix.shape
        sets = user_input.labels("set_labels", set_labels, n_sets)
        elements = user_input.labels("element_labels", element_labels, n_elements)
        if isinstance(weights, Mapping):
            weights = user_input.in_order("weights", weights, sets)
        if isinstance(base_loads, Mapping):
            base_loads = user_input.in_order("base_loads", base_loads, elements, default=0.0)
        if isinstance(groups, Mapping):
            groups = user_input.in_order("groups", groups, sets, default=None)

        groups = None if groups is None else user_input.groups(groups, n_sets)
        quotas = check_quotas({} if quotas is None else quotas, groups)
        weights = user_input.amounts("weights", weights, sets, default=1.0)
        base_loads = user_input.amounts("base_loads", base_loads, elements, default=0.0)
        partition = build_partition(checks.whole("k", k, 1, n_sets), n_sets, groups, quotas)
        # Scaled now, since every algorithm needs that, and here it counts against no time limit.
        scaled = _scale(matrix, weights, base_loads, partition)
        return cls(matrix, weights, base_loads, sets, elements, groups, quotas, scaled)

    @classmethod
    def from_sets(
        cls,
        sets: UserData,
        k: int,
        weights: UserData = None,
        *,
        groups: UserData = None,
        quotas: UserData = None,
        base_loads: UserData = None,
    ) -> "Instance":
        """Builds an instance from each set's elements.

        Parameters
        ----------
        sets : dict or iterable
            Each set's name and its elements. In a plain list of sets, the names are the positions.
        k : int
            How many sets to select, from 1 to the number of sets.
        weights : dict or array_like, optional
            A finite, non-negative number for each set, by name or in order. By default 1.
        groups : dict or array_like, optional
            Each set's group, by name or in order. A set that a dict leaves out is in no group.
        quotas : dict, optional
            For a group, the (least, most) number of its sets to select. A most of None is no limit.
        base_loads : dict, optional
            What an element bears already, by name. An element that is named only here is in no set, and counts.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an argument breaks these rules, or if no k sets can meet the quotas.

        Examples
        --------
        >>> import fkss
        >>> dislikes = {"cars": ["u1", "u2"], "loans": ["u2", "u3"], "pets": ["u3"]}
        >>> instance = fkss.Instance.from_sets(dislikes, k=2, base_loads={"u1": 1})
        >>> instance.set_labels, instance.element_labels
        (('cars', 'loans', 'pets'), ('u1', 'u2', 'u3'))
        """
        if isinstance(sets, str) or not isinstance(sets, Iterable):
            raise InputError(f"sets must map each set's name to its elements, got {sets!r}")
        members_of = dict(sets.items() if hasattr(sets, "items") else enumerate(sets))
        row_of: dict[Hashable, int] = {}
        rows: list[int] = []
        column_starts = [0]
        for name, members in members_of.items():
            rows += [row_of.setdefault(member, len(row_of)) for member in user_input.members(name, members)]
            column_starts.append(len(rows))
        if hasattr(base_loads, "items"):
            for element, _ in base_loads.items():
                row_of.setdefault(element, len(row_of))

        set_labels = list(members_of)
        element_labels = list(row_of)
        shape = len(element_labels), len(set_labels)
        return cls.from_matrix(
            sparse.csc_array((np.ones(len(rows), np.int8), rows, column_starts), shape),
            k,
            user_input.in_order("weights", weights, set_labels),
            groups=user_input.in_order("groups", groups, set_labels, default=None),
            quotas=quotas,
            base_loads=user_input.in_order("base_loads", base_loads, element_labels, default=0.0),
            set_labels=set_labels,
            element_labels=element_labels,
        )

    def with_k(self, k: int) -> "Instance":
        """The same instance with another demand.

        Parameters
        ----------
        k : int
            How many sets to select.

        Returns
        -------
        Instance
            It shares this one's data. An optimum that a generator has stated does not carry over.

        Raises
        ------
        InputError
            If k is out of range, or if the quotas rule it out.

        Examples
        --------
        >>> import fkss
        >>> fkss.Instance.from_matrix([[1, 1, 0]], k=1).with_k(3).k
        3
        """
        partition = build_partition(checks.whole("k", k, 1, self.n_sets), self.n_sets, self.groups, self._quotas)
        parts = {field.name: getattr(self, field.name) for field in fields(Instance)}
        parts["scaled"] = self.scaled.with_partition(partition)
        return Instance(**parts)

    @property
    def k(self) -> int:
        """The number of sets to select."""
        return self.scaled.k

    @property
    def n_elements(self) -> int:
        """The number of elements."""
        return self.scaled.n_elements

    @property
    def n_sets(self) -> int:
        """The number of sets."""
        return self.scaled.n_sets

    @property
    def n_incidences(self) -> int:
        """The number of pairs of a set and one of its elements."""
        return self.scaled.n_incidences

    @property
    def max_degree(self) -> int:
        """Δ: the most sets that hold one element, or elements in one set, whichever is larger."""
        return self.scaled.max_degree

    @property
    def quotas(self) -> Mapping[Hashable, Quota]:
        """For each group that has a quota, the (least, most) number of its sets to select."""
        return MappingProxyType(self._quotas)

    @property
    def conditions(self) -> tuple[str, ...]:
        """Which of "quotas" and "base_loads" the instance has."""
        present = {"quotas": bool(self._quotas), "base_loads": bool(self.base_loads.any())}
        return tuple(name for name in present if present[name])

    def loads(self, selected: Iterable[int]) -> Floats:
        """Each element's load under a selection.

        Parameters
        ----------
        selected : iterable of int
            Distinct column indices, of any number.

        Returns
        -------
        numpy.ndarray
            Each load is an exact sum, rounded once.

        Raises
        ------
        InputError
            If an index is out of range or repeated.

        Examples
        --------
        >>> import fkss
        >>> fkss.Instance.from_matrix([[1, 1], [0, 1]], k=2, weights=[0.1, 0.2]).loads([0, 1]).tolist()
        [0.3, 0.2]
        """
        return self.scaled.unit.all_to_user(self.scaled.loads(user_input.selection(selected, self.n_sets)))

    def value(self, selected: Iterable[int], objective: str = "minimax") -> float:
        """The value of a selection: its largest load, or under maximin its smallest.

        Parameters
        ----------
        selected : iterable of int
            Distinct column indices, of any number.
        objective : {"minimax", "maximin"}
            Which load counts.

        Returns
        -------
        float

        Raises
        ------
        InputError
            If an index is out of range or repeated.

        Examples
        --------
        >>> import fkss
        >>> instance = fkss.Instance.from_matrix([[1, 1], [0, 1]], k=2)
        >>> instance.value([0, 1]), instance.value([0, 1], "maximin")
        (2.0, 1.0)
        """
        maximin = checks.objective(objective) == "maximin"
        return self.scaled.unit.to_user(self.scaled.value(user_input.selection(selected, self.n_sets), maximin))

    def __repr__(self) -> str:
        shape = f"{self.n_elements} elements, {self.n_sets} sets, {self.n_incidences} incidences, k={self.k}"
        return f"Instance({', '.join([shape, *self.conditions])})"


def _scale(matrix: sparse.csr_array, weights: Floats, base_loads: Floats, partition: Partition) -> ScaledInstance:
    """Refuses amounts whose sum would overflow."""
    with np.errstate(over="ignore"):
        heaviest_load = float((matrix @ weights + base_loads).max(initial=0.0))
    # The exact sum may be a little more than the floating-point one.
    most_additions = int(np.diff(matrix.indptr).max(initial=0))
    if not math.isfinite(heaviest_load * (1 + most_additions * 2.0**-53)):
        raise InputError(f"an element's load must be finite, got weights up to {weights.max()}")
    n_sets = matrix.shape[1]
    is_empty = np.bincount(matrix.indices, minlength=n_sets) == 0
    amounts, unit = in_common_unit(np.concatenate([np.where(is_empty, 0.0, weights), base_loads]), heaviest_load)
    return ScaledInstance(matrix, frozen(amounts[:n_sets]), frozen(amounts[n_sets:]), partition, unit)
