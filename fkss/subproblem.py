"""Part of an instance, as an instance of its own."""

from dataclasses import dataclass

import numpy as np

from fkss.arrays import Ints
from fkss.instance import Instance
from fkss.units import Units

_NONE = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The choice among the sets `kept` that is left once `taken` are selected and the rest ruled out.

    Its instance has the units of the whole, so loads and bounds in units carry over unchanged. Without whole
    units that is exact only if the sets taken burden none of its elements, as in the reductions.
    """

    instance: Instance
    kept: Ints
    taken: Ints
    elements: Ints

    @classmethod
    def of(cls, whole: Instance, kept: Ints, taken: Ints = _NONE, elements: Ints | None = None) -> "Subproblem":
        """With `elements`, the loads of all others are ignored."""
        matrix, base_loads = whole.matrix, whole._rough_unit_loads(taken) if len(taken) else whole._units.base_loads
        elements = np.arange(whole.n_elements) if elements is None else elements
        if len(elements) < whole.n_elements:
            matrix, base_loads = matrix[elements], base_loads[elements]
        if not np.array_equal(kept, np.arange(whole.n_sets)):
            matrix = matrix[:, kept]
            matrix.sort_indices()
        weights = whole._units.weights[kept]
        partition = whole._partition.restricted(kept, taken)
        part = Instance(matrix, weights, base_loads, range(len(kept)), range(len(base_loads)), None, {}, partition)
        weights = np.where(part._set_sizes > 0, weights, 0.0)
        part.__dict__["_units"] = Units(weights, base_loads, whole._units.integral, 1.0, 1.0)
        return cls(part, kept, taken, elements)

    def lift(self, selected: Ints) -> Ints:
        """A selection of the part, as one of the whole."""
        return np.concatenate([self.taken, self.kept[selected]])

    def narrowed(self, kept: Ints, taken: Ints = _NONE, elements: Ints | None = None) -> "Subproblem":
        """A part of this part, with arguments in this one's numbering, as a part of the same whole."""
        part = Subproblem.of(self.instance, kept, taken, elements)
        return Subproblem(part.instance, self.kept[kept], self.lift(taken), self.elements[part.elements])
