"""The burden matrix C, in which set v puts the burden C[u, v] on element u."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fkss.arrays import Flags, Floats, Ints, frozen, frozen_matrix


@dataclass(frozen=True, eq=False, repr=False)
class Burdens:
    """The sparse burden matrix C, stored with one number for each set if possible, or else one for each incidence.

    One number for each set is enough if every set puts the same burden on all its elements. The methods work for both
    kinds of storage, but code that reads `amounts` or `by_set` directly must first test `is_per_incidence`.

    Attributes
    ----------
    incidences
        The 0/1 matrix of which set (column) contains which element (row), with sorted indices.
    amounts
        The burdens: one weight for each set or, if `is_per_incidence`, one number for each incidence, row by row.
    is_per_incidence
        Whether there is a number for each incidence. That is needed if some set burdens its elements unequally.
    set_sizes
        The number of elements in each set.
    """

    incidences: sparse.csr_array
    amounts: Floats
    is_per_incidence: bool
    set_sizes: Ints

    @classmethod
    def weighted(cls, incidences: sparse.csr_array, weights: Floats) -> "Burdens":
        """Build the burden matrix in which each set puts its weight on each of its elements.

        `incidences` is the 0/1 matrix of elements (rows) and sets (columns). An empty set gets the weight 0.
        """
        set_sizes = _set_sizes(incidences)
        return cls(incidences, frozen(np.where(set_sizes == 0, 0.0, weights)), False, set_sizes)

    @classmethod
    def from_matrix(cls, matrix: sparse.csr_array) -> "Burdens":
        """Build the burdens from the sparse matrix C, which must have sorted indices.

        If each set burdens all its elements equally, only one weight for each set is stored.
        """
        incidences = sparse.csr_array((np.ones(matrix.nnz, np.int8), matrix.indices, matrix.indptr), matrix.shape)
        graded = cls(frozen_matrix(incidences), frozen(matrix.data), True, _set_sizes(matrix))
        if np.array_equal(matrix.data, graded.weights[matrix.indices]):
            return replace(graded, amounts=graded.weights, is_per_incidence=False)
        return graded

    # Reading the burdens

    @cached_property
    def weights(self) -> Floats:
        """The weight of each set, which is the largest burden that it puts on any element."""
        if not self.is_per_incidence:
            return self.amounts
        return frozen(self.largest_in_each_set(self.amounts))

    @cached_property
    def are_equal(self) -> bool:
        """Whether all positive burdens are equal, so that the instance is in effect unweighted."""
        positive = self.amounts[self.amounts > 0]
        return bool(np.all(positive == positive[:1]))

    def matrix(self) -> sparse.csr_array:
        """Return the burden matrix C as a sparse array, with an entry for each incidence."""
        rows = self.incidences
        entries = self.amounts if self.is_per_incidence else self.amounts[rows.indices]
        return sparse.csr_array((entries, rows.indices, rows.indptr), rows.shape)

    @cached_property
    def by_set(self) -> Floats:
        """The burdens, column by column: one for each incidence if `is_per_incidence`, or else one for each set."""
        return frozen(self.matrix().tocsc().data) if self.is_per_incidence else self.amounts

    def on_element(self, element: int) -> Floats:
        """Return the burdens on one element from the sets that contain it, in the order of their column indices."""
        entries = slice(self.incidences.indptr[element], self.incidences.indptr[element + 1])
        return self.amounts[entries if self.is_per_incidence else self.incidences.indices[entries]]

    def largest_in_each_set(self, per_incidence: Floats) -> Floats:
        """Given a number for each incidence, return the largest number in each set's column, or 0 for an empty set.

        The numbers in `per_incidence` must be non-negative, and ordered row by row like the entries of a CSR matrix.
        """
        largest = np.zeros(len(self.set_sizes))
        np.maximum.at(largest, self.incidences.indices, per_incidence)
        return largest

    # Products, in floating point

    def loads(self, x: Floats | Flags) -> Floats:
        """Return C·x in floating point: each element's load, without its base load, under the selection x.

        `x` has an entry for each set, and may be fractional. It may also be a matrix with a column for each of several
        selections.
        """
        if self.is_per_incidence:
            return self.matrix() @ x
        return self.incidences @ (self.amounts * x.T).T

    def prices(self, y: Floats) -> Floats:
        """Return y·C in floating point: for each set, the sum of its burdens weighted by the elements' duals y."""
        return y @ self.matrix() if self.is_per_incidence else self.amounts * (y @ self.incidences)

    def totals(self) -> Floats:
        """Return, for each set, the sum of its burdens on all its elements."""
        return (
            self.prices(np.ones(self.incidences.shape[0])) if self.is_per_incidence else self.amounts * self.set_sizes
        )

    # Modified copies

    def with_amounts(self, amounts: Floats) -> "Burdens":
        """Return a copy with the same incidences and new burdens, which must be laid out like `self.amounts`."""
        return replace(self, amounts=amounts)

    def keeping_only(self, sets: Flags) -> "Burdens":
        """Return a copy in which only the sets flagged in `sets` keep their burdens, and all other burdens are 0."""
        is_kept = sets[self.incidences.indices] if self.is_per_incidence else sets
        return self.with_amounts(np.where(is_kept, self.amounts, 0.0))

    def part(self, elements: Ints, sets: Ints) -> "Burdens":
        """Return the submatrix with the rows `elements` and the columns `sets`.

        `elements` must be ascending. The columns come in the order of `sets`.
        """
        matrix = self.matrix() if self.is_per_incidence else self.incidences
        n_elements, n_sets = matrix.shape
        if len(elements) < n_elements:
            matrix = matrix[elements]
        if not np.array_equal(sets, np.arange(n_sets)):
            matrix = matrix[:, sets]
            matrix.sort_indices()
        return Burdens.from_matrix(matrix) if self.is_per_incidence else Burdens.weighted(matrix, self.amounts[sets])


def _set_sizes(matrix: sparse.csr_array) -> Ints:
    return frozen(np.bincount(matrix.indices, minlength=matrix.shape[1]))
