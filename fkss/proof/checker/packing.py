"""Builds the integer inequalities that a selection must satisfy to beat a given value.

A proof of a bound shows that these inequalities have no solution.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Flags, Floats, Ints
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import in_exact_integers, rows_in_whole_numbers


class Knapsack(NamedTuple):
    """The knapsack constraint on one element's load, in exact integers: the sum of weights[v]·x[v] is at most capacity.

    `weights` maps each set v that contains the element to its burden. x[v] is 1 if the set is selected, or under
    maximin if it is left out.
    """

    weights: dict[int, int]
    capacity: int


class Packing:
    """Integer inequalities `rows @ x <= limits` on a 0/1 vector x, which every selection that beats `value` satisfies.

    x marks the *packed* sets. Under minimax those are the selected sets. Under maximin they are the sets left out,
    since a load stays above the value if and only if the burdens left out are small enough. So under both objectives,
    each element gives a knapsack constraint.

    Parameters
    ----------
    scaled
        The instance.
    value
        The value to beat, on the scale of `scaled`.
    maximin
        Whether the objective is maximin, and not minimax.

    Attributes
    ----------
    partition
        How many sets to pack, in all and from each group.
    rows, limits
        A row for each element's load, then for each group's upper quota, and then for each group's lower quota. Numbers
        with many digits are rounded so that the rows are relaxed. `knapsack` gives an element's exact constraint.
    usable
        For each set, whether packing it alone satisfies the elements' rows. If not, its x must be 0.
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
        """Return the knapsack constraint that holds if and only if this element's load is better than `self.value`.

        Unlike `self.rows`, the constraint does not round the burdens. It takes the load to be their exact sum, rounded
        once to a float.
        """
        scaled = self.scaled
        amounts = [float(scaled.base_loads[element]), *scaled.burdens.on_element(element).tolist()]
        (base_load, *weights), load = in_exact_integers(amounts, self.value, self.maximin)
        capacity = base_load + sum(weights) - load if self.maximin else load - base_load
        return Knapsack(dict(zip(scaled.sets_of(element).tolist(), weights, strict=True)), capacity)

    def _burdens_and_room(self) -> tuple[sparse.csr_array, Floats]:
        """Return a matrix and a vector such that `burdens @ x < room` for every selection that beats the value.

        x marks the selected sets, or under maximin the sets left out. Both arrays hold floats. `room` is only ever
        rounded up, so that no such selection is cut off.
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
