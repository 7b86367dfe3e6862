"""The statement that a proof refutes, that some selection beats a value, as a system of inequalities in integers."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Flags, Floats, Ints
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import in_exact_integers, rows_in_whole_numbers


class Knapsack(NamedTuple):
    """One element's exact constraint, in Python's integers: the weights of the packed sets sum to at most the capacity.

    `weights` maps each set of the element to its burden. `Packing` says which sets count as packed.
    """

    weights: dict[int, int]
    capacity: int


class Packing:
    """Integer inequalities `rows @ x <= limits` on a 0/1 vector x, which every selection that beats `value` satisfies.

    x marks the *packed* sets. Under minimax those are the selected sets. Under maximin they are the sets left out,
    since a load stays above the value exactly if little enough is left out. So under both objectives, each element is a
    knapsack constraint.

    Parameters
    ----------
    scaled
        The instance.
    value
        The value to beat, in the instance's units.
    maximin
        Whether the objective is maximin, and not minimax.

    Attributes
    ----------
    partition
        How many sets to pack, in all and from each group.
    rows, limits
        A row for each element, then each group's maximum, and then each group's minimum. Numbers with many digits
        are rounded so that the rows are relaxed. `knapsack` gives an element's exact constraint.
    usable
        Whether each set fits when it is packed alone. x is 0 for every other set.
    """

    def __init__(self, scaled: ScaledInstance, value: float, maximin: bool) -> None:
        self.scaled = scaled
        self.value = value
        self.maximin = maximin
        self.partition = partition = scaled.partition.complement() if maximin else scaled.partition
        elements, element_limits = rows_in_whole_numbers(*self._burdens_and_room(), scaled.unit.integral)
        m = scaled.n_sets
        groups = sparse.csr_array((np.ones(m, np.int64), (partition.group_of, np.arange(m))), (partition.n_groups, m))
        self.rows = sparse.vstack([elements, groups, -groups], format="csr")
        self.limits: Ints = np.concatenate([element_limits, partition.most, -partition.least])
        self.usable: Flags = np.ones(m, dtype=bool) if maximin else scaled.singleton_values < value
        self.usable[elements.indices[elements.data > np.repeat(element_limits, scaled.element_degrees)]] = False

    def knapsack(self, element: int) -> Knapsack:
        """Return the element's exact constraint, which the packed sets satisfy if and only if its load beats the value.

        Unlike `rows`, it does not round the burdens. The load counts as their exact sum, rounded once to a float.
        """
        scaled = self.scaled
        amounts = [float(scaled.base_loads[element]), *scaled.burdens.on_element(element).tolist()]
        (base_load, *weights), load = in_exact_integers(amounts, self.value, self.maximin)
        capacity = base_load + sum(weights) - load if self.maximin else load - base_load
        return Knapsack(dict(zip(scaled.sets_of(element).tolist(), weights, strict=True)), capacity)

    def _burdens_and_room(self) -> tuple[sparse.csr_array, Floats]:
        """Return a matrix and a vector such that `burdens @ x < room` for every selection that beats the value.

        Both are floats, and any rounding makes `room` larger.
        """
        scaled = self.scaled
        if not self.maximin:
            room = self.value - scaled.base_loads
            was_rounded_down = self.value - room > scaled.base_loads
            return scaled.burdens.matrix(), np.where(was_rounded_down, np.nextafter(room, np.inf), room)
        # A burden or base load that exceeds the value alone can be capped just above the value.
        enough = self.value + 1 if scaled.unit.integral else math.nextafter(self.value, math.inf)
        capped = scaled.converted(lambda amounts: np.minimum(amounts, enough), scaled.unit)
        if scaled.unit.integral:
            return capped.burdens.matrix(), capped.full_loads - self.value
        return capped.burdens.matrix(), np.nextafter(np.nextafter(capped.full_loads, np.inf) - self.value, np.inf)
