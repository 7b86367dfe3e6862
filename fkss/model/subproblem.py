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

    It has the unit of the full instance, so loads and bounds carry over unchanged. If that unit is not integral, they
    are exact only if the sets taken burden none of the remaining elements, as in presolve.

    Attributes
    ----------
    scaled
        The remaining choice, as an instance of its own. Its base loads include the burdens of the sets taken.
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
        """Return a smaller subproblem, with more sets fixed or elements dropped. The arguments index this subproblem.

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
        """Map a selection of the subproblem to one of the full instance, which also has the sets already taken."""
        return np.concatenate([self.taken, self.kept[selected]])
