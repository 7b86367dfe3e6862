"""The `Dataset` class, which every reader returns. It holds a file's contents, and builds an instance given k."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Floats, Ints
from fkss.errors import InputError
from fkss.io.options import ReadOptions
from fkss.model.decided import columns_named
from fkss.model.instance import Instance
from fkss.model.partition import Quota


class Positions(NamedTuple):
    """The coordinates of the elements and the sets, with one row (x, y) for each.

    If `geographic` is true, a row is (longitude, latitude) in degrees.
    """

    elements: Floats
    sets: Floats
    geographic: bool


class OwnColumns(NamedTuple):
    """The columns of the input table that describe the sets or the elements, such as addresses, kept for reports.

    Each field maps a column's name to a list with one text for each set, or for each element.
    """

    sets: dict[str, list[str]]
    elements: dict[str, list[str]]


class Symptom(Enum):
    """A way in which an instance is degenerate, such as having only empty sets, which suggests a misread file.

    The value of each member is the text of the warning for the user.
    """

    EMPTY = "there are no memberships, so no set burdens anyone"
    FULL = "every agent is in every set, so the memberships tell no sets apart"
    PRIVATE = "every set has one agent of its own, so no two sets overlap"


class Doubt(NamedTuple):
    """A reader's suspicion that it has misread a file, which later becomes a warning for the user.

    `cause` says what may have been misread and how to correct it. `symptom` is the way in which that mistake would make
    the instance degenerate, for example by putting every element in every set.
    """

    cause: str
    symptom: Symptom


@dataclass(frozen=True, eq=False)
class Dataset:
    """The contents of an input file: the data for an `Instance`, and a description of how the file was read.

    Most fields are the arguments of `Instance.from_matrix` or `Instance.from_burdens`. `k` is None unless the file
    gives it.
    """

    matrix: sparse.sparray
    element_labels: Sequence[Hashable]
    set_labels: Sequence[Hashable]
    reading: str
    """A sentence for the user that says how the file was interpreted, such as which column held the sets."""
    weights: Floats | None = None
    groups: Sequence[Hashable] | None = None
    quotas: Mapping[Hashable, Quota] = field(default_factory=dict)
    base_loads: Floats | None = None
    k: int | None = None
    positions: Positions | None = None
    notes: tuple[str, ...] = ()
    """Warnings for the user about what the reader had to guess or left unused."""
    doubts: tuple[Doubt, ...] = ()
    """The reader's suspicions that it misread the file. `with_misreading_notes` turns them into warnings."""
    has_burdens: bool = False
    """Whether `matrix` holds a burden for each pair of an element and a set. If not, it is a 0/1 incidence matrix."""
    include: Sequence[Hashable] = ()
    exclude: Sequence[Hashable] = ()
    own_columns: Callable[[], OwnColumns] | None = None
    """A function that returns the table's descriptive columns. While it exists, the whole table stays in memory."""

    @classmethod
    def numbered(
        cls, rows: Ints, columns: Ints, shape: tuple[int, int], reading: str, weights: Floats | None = None
    ) -> "Dataset":
        """Build a dataset from a list of incidences, and label its elements and its sets 1, 2, 3 and so on.

        Element `rows[i]` is in set `columns[i]`, both counted from 0. `reading` tells the user how the file was read.
        """
        n_elements, n_sets = shape
        return cls(memberships(rows, columns, shape), range(1, n_elements + 1), range(1, n_sets + 1), reading, weights)

    def instance(self, k: int | None = None) -> Instance:
        """Build the instance that selects k sets. If k is None, use the k that the file gives."""
        k = self.k if k is None else k
        if k is None:
            raise InputError("k, the number of sets to select, is needed: the file does not give one")
        build = Instance.from_burdens if self.has_burdens else Instance.from_matrix
        return build(
            self.matrix,
            k,
            self.weights,
            groups=self.groups,
            quotas=self.quotas,
            base_loads=self.base_loads,
            set_labels=self.set_labels,
            element_labels=self.element_labels,
            include=self.include,
            exclude=self.exclude,
        )

    def smallest_instance(self) -> Instance:
        """Build the instance with the smallest k that leaves room for the quotas and the sets that must be selected.

        This serves callers that need an `Instance` but do not depend on k.
        """
        included = columns_named("include", self.include, self.set_labels)
        counts = Counter(self.groups[column] if self.groups else None for column in set(included.tolist()))
        beyond = sum(max(least - counts[group], 0) for group, (least, _) in self.quotas.items())
        return self.instance(max(1, min(counts.total() + beyond, len(self.set_labels))))

    def transposed(self) -> "Dataset":
        """Return the dataset with the roles of sets and elements swapped.

        The weights, groups, quotas, base loads and lists of required or forbidden sets do not apply after the swap.
        They are dropped with a warning.
        """
        positions = self.positions
        if positions is not None:
            positions = positions._replace(elements=positions.sets, sets=positions.elements)
        turned = Dataset(
            self.matrix.T,
            element_labels=self.set_labels,
            set_labels=self.element_labels,
            reading=f"{self.reading}; then transposed",
            has_burdens=self.has_burdens,
            positions=positions,
            notes=self.notes,
            doubts=self.doubts,
        )
        attributes: dict[str, object] = {"weights": self.weights, "groups": self.groups, "base loads": self.base_loads}
        attributes["included and excluded sets"] = [*self.include, *self.exclude] or None
        lost = " and ".join(name for name, values in attributes.items() if values is not None)
        return turned.with_notes(f"the file's {lost} go unused, since it is transposed") if lost else turned

    def oriented(self, options: ReadOptions) -> "Dataset":
        """Return the dataset after applying the user's options `unweighted` and `transpose`.

        The first drops the sets' weights, and the second swaps the roles of sets and elements.
        """
        dataset = replace(self, weights=None) if options.unweighted else self
        return dataset.transposed() if options.transpose else dataset

    def with_notes(self, *notes: str) -> "Dataset":
        """Return a copy of the dataset with these warnings appended to its `notes`."""
        return replace(self, notes=self.notes + notes)


def memberships(rows: Ints, columns: Ints, shape: tuple[int, int], burdens: Floats | None = None) -> sparse.coo_array:
    """Build a sparse element-by-set matrix with an entry at each position (rows[i], columns[i]).

    With `burdens`, entry i is `burdens[i]`. Without them, the result is a Boolean incidence matrix, in which a repeated
    position counts once.
    """
    return sparse.coo_array((np.ones(len(rows), dtype=bool) if burdens is None else burdens, (rows, columns)), shape)
