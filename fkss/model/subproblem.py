"""What is left of an instance once some sets are selected and others ruled out."""

from dataclasses import dataclass

import numpy as np

from fkss.arrays import NO_SETS, Ints
from fkss.model.scaled import ScaledInstance

WORK_TO_NARROW = 6
"""The work that `Subproblem.narrowed` takes, for each incidence."""


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The choice among the sets `kept` that is left once `taken` are selected and the rest ruled out.

    It has the unit of the whole, so loads and bounds carry over unchanged. If that unit is not integral, they are
    exact only where the sets taken burden none of its elements, as in the reductions.

    Attributes
    ----------
    scaled
        The choice as an instance of its own. The loads of the sets taken are among its base loads.
    kept, taken, elements
        Indices into the whole.
    """

    scaled: ScaledInstance
    kept: Ints
    taken: Ints
    elements: Ints

    @classmethod
    def whole(cls, scaled: ScaledInstance) -> "Subproblem":
        """With nothing decided yet."""
        return cls(scaled, np.arange(scaled.n_sets), NO_SETS, np.arange(scaled.n_elements))

    def narrowed(self, kept: Ints, taken: Ints = NO_SETS, elements: Ints | None = None) -> "Subproblem":
        """A smaller subproblem of the same whole. The arguments are indices into this one.

        Parameters
        ----------
        kept
            The sets that are still open, in their new order.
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
        """A selection of the subproblem, as one of the whole."""
        return np.concatenate([self.taken, self.kept[selected]])
