"""The smaller instance that remains once some sets are fixed as selected and others are ruled out."""

from dataclasses import dataclass

import numpy as np

from fkss.arrays import NO_SETS, Ints
from fkss.model.scaled import ScaledInstance

WORK_TO_NARROW = 6
"""The estimated work of `Subproblem.narrowed`, in steps for each incidence. It is used to check deadlines."""


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The instance that remains once the sets `taken` are selected, and only the sets `kept` are still free.

    It is on the same scale as the full instance, so loads and bounds carry over unchanged. If the full instance could
    not be scaled to integers, they may have rounding errors, unless the sets taken burden none of the remaining
    elements, as is the case in presolve.

    Attributes
    ----------
    scaled
        The instance of the free sets and the remaining elements. Its base loads include the burdens of the sets taken.
    kept, taken, elements
        The free sets, the selected sets and the remaining elements, as indices into the full instance.
    """

    scaled: ScaledInstance
    kept: Ints
    taken: Ints
    elements: Ints

    @classmethod
    def whole(cls, scaled: ScaledInstance) -> "Subproblem":
        """Return the subproblem that is the full instance, with every set still free."""
        return cls(scaled, np.arange(scaled.n_sets), NO_SETS, np.arange(scaled.n_elements))

    def narrowed(self, kept: Ints, taken: Ints = NO_SETS, elements: Ints | None = None) -> "Subproblem":
        """Return a smaller subproblem, in which more sets are fixed or some elements are dropped.

        The arguments are indices into this subproblem, and not into the full instance.

        Parameters
        ----------
        kept
            The sets that are still free, in their new order.
        taken
            The sets that are now selected.
        elements
            The elements whose loads still count, ascending. By default all.
        """
        scaled = self.scaled
        base_loads = scaled.float_loads(taken) if len(taken) else scaled.base_loads
        if elements is None:
            elements = np.arange(scaled.n_elements)
        if len(elements) < scaled.n_elements:
            base_loads = base_loads[elements]
        partition = scaled.partition.restricted(kept, taken)
        part = ScaledInstance(scaled.burdens.part(elements, kept), base_loads, partition, scaled.unit)
        return Subproblem(part, self.kept[kept], self.lift(taken), self.elements[elements])

    def lift(self, selected: Ints) -> Ints:
        """Map a selection of the subproblem to the full instance's indices, and add the sets fixed as selected."""
        return np.concatenate([self.taken, self.kept[selected]])
