"""The public class `Instance`: one Fair k-Set Selection problem, with the user's own labels and numbers."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from types import MappingProxyType

import numpy as np
from scipy import sparse

from fkss.arrays import Floats, Ints, frozen, frozen_matrix
from fkss.errors import InputError
from fkss.model import checks, user_frames, user_input, user_matrices
from fkss.model.burdens import Burdens
from fkss.model.decided import NOTHING_DECIDED, Decided
from fkss.model.partition import Quota, build_partition, check_quotas
from fkss.model.scaled import ScaledInstance
from fkss.model.user_input import UserData


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """One Fair k-Set Selection problem: elements, sets that burden them, and the number k of sets to select.

    An element's load is its base load plus the burdens that the selected sets put on it. A weighted set puts its
    weight on each of its elements. An instance is immutable. Build one with `from_matrix`, `from_sets`,
    `from_burdens` or `fkss.read`.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        Zeros and ones, with a row for each element and a column for each set.
    weights : numpy.ndarray
        Each set's weight. For a set that burdens its elements unequally, this is its largest burden.
    base_loads : numpy.ndarray
        Each element's load before any set is selected.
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
    _burdens: Burdens
    scaled: ScaledInstance
    """The form of this instance that fkss's own algorithms work on. It is not part of the public interface."""
    _decided: Decided = field(default=NOTHING_DECIDED, kw_only=True)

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
        include: UserData = None,
        exclude: UserData = None,
    ) -> "Instance":
        """Build an instance from a 0/1 matrix that says which sets contain which elements.

        `weights`, `groups` and `base_loads` are matched by label if they are a dict, or a pandas Series whose index
        holds the given labels. Otherwise they are matched by position.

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
            For a group, the (least, most) number of its sets to select. Give None as `most` for no upper limit.
        base_loads : array_like or dict, optional
            Each element's load before any set is selected. By default 0.
        set_labels : iterable, optional
            Distinct names for the columns. By default their indices.
        element_labels : iterable, optional
            Distinct names for the rows. By default their indices.
        include : iterable, optional
            The names of sets that must be selected. They count towards k and the quotas.
        exclude : iterable, optional
            The names of sets that must not be selected.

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
        matrix = user_matrices.incidence_matrix(A)
        n_elements, n_sets = matrix.shape
        sets = user_input.labels("set_labels", set_labels, n_sets)
        elements = user_input.labels("element_labels", element_labels, n_elements)
        weights, groups, base_loads = user_frames.align_series(
            A, (weights, groups, base_loads), (sets, set_labels is None), (elements, element_labels is None)
        )
        weights = user_input.amounts("weights", weights, sets, default=1.0)
        burdens = Burdens.weighted(matrix, weights)
        decided = Decided.checked(include, exclude, sets)
        return cls._with_conditions(burdens, weights, k, sets, elements, groups, quotas, base_loads, decided)

    @classmethod
    def from_burdens(
        cls,
        C: UserData,
        k: int,
        weights: UserData = None,
        *,
        groups: UserData = None,
        quotas: UserData = None,
        base_loads: UserData = None,
        set_labels: Iterable[Hashable] | None = None,
        element_labels: Iterable[Hashable] | None = None,
        include: UserData = None,
        exclude: UserData = None,
    ) -> "Instance":
        """Build an instance from a matrix that gives the burden of each set on each element.

        A set contains the elements on which it puts a positive burden. If each set burdens all its elements equally,
        the result is an ordinary weighted instance. The other arguments are matched by label or by position, as in
        `from_matrix`.

        Parameters
        ----------
        C : array_like, sparse matrix or pandas.DataFrame
            Finite, non-negative numbers, with a row for each element and a column for each set. It is copied.
            Entries that a sparse matrix stores twice add up, as they do in SciPy.
        k : int
            How many sets to select, from 1 to the number of sets.
        weights : array_like or dict, optional
            A factor for each set's burdens. By default 1.
        groups : array_like or dict, optional
            Each set's group, or None for no group.
        quotas : dict, optional
            For a group, the (least, most) number of its sets to select. Give None as `most` for no upper limit.
        base_loads : array_like or dict, optional
            Each element's load before any set is selected. By default 0.
        set_labels : iterable, optional
            Distinct names for the columns. By default a frame's column names, or else the column numbers.
        element_labels : iterable, optional
            Distinct names for the rows. By default a frame's index, or else the row numbers.
        include : iterable, optional
            The names of sets that must be selected. They count towards k and the quotas.
        exclude : iterable, optional
            The names of sets that must not be selected.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If a burden is negative, missing or infinite (the message names its row and column), if another argument
            breaks these rules, or if no k sets can meet the quotas.

        Examples
        --------
        >>> import fkss
        >>> costs = [[4, 1, 3], [1, 5, 3]]
        >>> instance = fkss.Instance.from_burdens(costs, k=2, element_labels=["boom", "slump"])
        >>> instance.loads([0, 1]).tolist(), instance.conditions
        ([5.0, 6.0], ('burdens',))
        """
        cells = user_matrices.as_matrix(C)
        if hasattr(C, "columns") and hasattr(C, "index"):
            set_labels = C.columns if set_labels is None else set_labels
            element_labels = C.index if element_labels is None else element_labels
        n_elements, n_sets = cells.shape
        sets = user_input.labels("set_labels", set_labels, n_sets)
        elements = user_input.labels("element_labels", element_labels, n_elements)
        weights, groups, base_loads = user_frames.align_series(
            C, (weights, groups, base_loads), (sets, set_labels is None), (elements, element_labels is None)
        )
        factors = None if weights is None else user_input.amounts("weights", weights, sets, default=1.0)
        burdens = Burdens.from_matrix(user_matrices.burden_matrix(cells, factors, elements, sets))
        # An empty set has no burdens, so it keeps the weight that `from_matrix` would give it.
        weights = np.where(burdens.set_sizes > 0, burdens.weights, 1.0 if factors is None else factors)
        decided = Decided.checked(include, exclude, sets)
        return cls._with_conditions(burdens, frozen(weights), k, sets, elements, groups, quotas, base_loads, decided)

    @classmethod
    def _with_conditions(
        cls,
        burdens: Burdens,
        weights: Floats,
        k: int,
        sets: Sequence[Hashable],
        elements: Sequence[Hashable],
        groups: UserData,
        quotas: UserData,
        base_loads: UserData,
        decided: Decided,
    ) -> "Instance":
        """Check k, the groups, the quotas and the base loads, and build the instance.

        The caller has already checked the other arguments. `sets` and `elements` are the labels.
        """
        if isinstance(groups, Mapping):
            groups = user_input.in_order("groups", groups, sets, default=None)
        groups = None if groups is None else user_input.groups(groups, len(sets))
        quotas = check_quotas({} if quotas is None else quotas, groups)
        base_loads = user_input.amounts("base_loads", base_loads, elements, default=0.0, unnamed=0.0)
        partition = build_partition(checks.whole("k", k, 1, len(sets)), len(sets), groups, quotas, decided)
        # Scale now: every algorithm needs the scaled form, and here the work counts against no time limit.
        scaled = ScaledInstance.from_user(burdens, base_loads, partition)
        return cls(
            burdens.incidences, weights, base_loads, sets, elements, groups, quotas, burdens, scaled, _decided=decided
        )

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
        include: UserData = None,
        exclude: UserData = None,
    ) -> "Instance":
        """Build an instance from a list of the elements in each set.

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
            For a group, the (least, most) number of its sets to select. Give None as `most` for no upper limit.
        base_loads : dict, optional
            The elements' loads before any set is selected, by name. An element that is named only here is added to
            the instance, in no set.
        include : iterable, optional
            The names of sets that must be selected. They count towards k and the quotas.
        exclude : iterable, optional
            The names of sets that must not be selected.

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
        members_of, known = user_frames.sets_in(sets)
        row_of = {element: row for row, element in enumerate(known)}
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
            include=include,
            exclude=exclude,
        )

    def with_k(self, k: int) -> "Instance":
        """Return a copy of this instance that asks for another number of sets.

        Parameters
        ----------
        k : int
            How many sets to select.

        Returns
        -------
        Instance
            The copy shares this instance's arrays. It drops any known optimum that an instance generator supplied.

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
        k = checks.whole("k", k, 1, self.n_sets)
        partition = build_partition(k, self.n_sets, self.groups, self._quotas, self._decided)
        parts = {part.name: getattr(self, part.name) for part in fields(Instance)}
        parts["scaled"] = self.scaled.with_partition(partition)
        return Instance(**parts)

    @cached_property
    def burdens(self) -> sparse.csr_array:
        """The burden of each set (column) on each element (row), as a sparse matrix with the pattern of `matrix`.

        Examples
        --------
        >>> import fkss
        >>> fkss.Instance.from_matrix([[1, 0], [1, 1]], k=1, weights=[2, 5]).burdens.toarray().tolist()
        [[2.0, 0.0], [2.0, 5.0]]
        """
        return frozen_matrix(self._burdens.matrix())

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
        """The maximum degree Δ: the largest number of sets that contain one element, or of elements in one set."""
        return self.scaled.max_degree

    @property
    def quotas(self) -> Mapping[Hashable, Quota]:
        """A mapping from each group that has a quota to the (least, most) number of its sets to select."""
        return MappingProxyType(self._quotas)

    @property
    def included(self) -> Ints:
        """The column indices of the sets that must be selected."""
        return self._decided.included

    @property
    def excluded(self) -> Ints:
        """The column indices of the sets that must not be selected."""
        return self._decided.excluded

    @property
    def has_decided_sets(self) -> bool:
        """Whether the user has included or excluded any set in advance."""
        return len(self.included) + len(self.excluded) > 0

    @property
    def conditions(self) -> tuple[str, ...]:
        """The conditions that this instance adds to the basic problem: any of "quotas", "base_loads" and "burdens".

        "burdens" means that some set puts different burdens on its elements, and so has no single weight.
        """
        present = {
            "quotas": bool(self._quotas),
            "base_loads": bool(self.base_loads.any()),
            "burdens": self._burdens.is_per_incidence,
        }
        return tuple(name for name in present if present[name])

    def loads(self, selected: Iterable[int]) -> Floats:
        """Return each element's load under a selection: its base load plus its burdens from the selected sets.

        Parameters
        ----------
        selected : iterable of int
            Distinct column indices. There need not be k of them.

        Returns
        -------
        numpy.ndarray
            One load for each element. Each is summed exactly, and then rounded to the nearest float.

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
        """Return the objective value of a selection: its largest load, or under maximin its smallest.

        Parameters
        ----------
        selected : iterable of int
            Distinct column indices. There need not be k of them.
        objective : {"minimax", "maximin"}
            Whether to return the largest load (minimax) or the smallest (maximin).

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
        decided = [f"{len(sets)} {name}" for name, sets in self._decided._asdict().items() if len(sets)]
        return f"Instance({', '.join([shape, *self.conditions, *decided])})"
