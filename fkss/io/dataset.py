"""What a file holds. With a demand k, it is an instance."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Floats, Ints
from fkss.errors import InputError
from fkss.instance import Instance
from fkss.io.options import Options
from fkss.partition import Quota


class Positions(NamedTuple):
    """A row (x, y) for each element and each set. If geographic, that is (longitude, latitude)."""

    elements: Floats
    sets: Floats
    geographic: bool


@dataclass(frozen=True, eq=False)
class Dataset:
    matrix: Any
    element_labels: Sequence[Hashable]
    set_labels: Sequence[Hashable]
    reading: str
    """How the file was read, in words."""
    weights: Floats | None = None
    groups: Sequence[Hashable] | None = None
    quotas: Mapping[Hashable, Quota] = field(default_factory=dict)
    base_loads: Floats | None = None
    k: int | None = None
    positions: Positions | None = None
    cautions: tuple[str, ...] = ()
    """What was guessed or left unused."""

    @classmethod
    def numbered(cls, rows: Ints, columns: Ints, shape: tuple[int, int], reading: str, **more: Any) -> "Dataset":
        """From memberships that count from 0, labelled from 1 as in the file."""
        return cls(memberships(rows, columns, shape), range(1, shape[0] + 1), range(1, shape[1] + 1), reading, **more)

    def instance(self, k: int | None = None) -> Instance:
        k = self.k if k is None else k
        if k is None:
            raise InputError("k, the number of sets to select, is needed: the file does not give one")
        return Instance.from_matrix(
            self.matrix,
            k,
            self.weights,
            groups=self.groups,
            quotas=self.quotas,
            base_loads=self.base_loads,
            set_labels=self.set_labels,
            element_labels=self.element_labels,
        )

    def smallest_instance(self) -> Instance:
        """With the least k that the quotas allow, for questions that do not depend on k."""
        return self.instance(max(1, min(sum(least for least, _ in self.quotas.values()), len(self.set_labels))))

    def transposed(self) -> "Dataset":
        """The sets become the elements. Whatever described one side no longer applies."""
        described = {"weights": self.weights, "groups": self.groups, "base loads": self.base_loads}
        lost = " and ".join(name for name, values in described.items() if values is not None)
        return Dataset(
            self.matrix.T,
            self.set_labels,
            self.element_labels,
            f"{self.reading}; then transposed",
            positions=self.positions
            and Positions(self.positions.sets, self.positions.elements, self.positions.geographic),
            cautions=self.cautions + ((f"the file's {lost} go unused, since it is transposed",) if lost else ()),
        )

    def oriented(self, options: Options) -> "Dataset":
        dataset = replace(self, weights=None) if options.unweighted else self
        return dataset.transposed() if options.transpose else dataset

    def cautioned(self, *cautions: str) -> "Dataset":
        return replace(self, cautions=self.cautions + cautions)


def memberships(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.coo_array:
    return sparse.coo_array((np.ones(len(rows), dtype=bool), (rows, columns)), shape)
