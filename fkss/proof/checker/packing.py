"""What a proof refutes: that some selection beats a value. Here that is a system of inequalities in whole numbers."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Flags, Floats, Ints
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import in_exact_integers, rows_in_whole_numbers


class Knapsack(NamedTuple):
    """One element's exact constraint, in Python's integers: the packed sets' weights sum to at most the capacity."""

    weights: dict[int, int]
    capacity: int


class Packing:
    """If a selection beats `value`, a vector x of zeros and ones has `rows @ x <= limits`, and is 0 where not `usable`.

    x marks the sets that are *packed*. Those are the selected ones, or under maximin the others: a load stays above
    the value exactly if what is left out stays below the rest. So under both objectives an element is a knapsack.

    Parameters
    ----------
    scaled
        The instance.
    value
        In its units.
    maximin
        The objective.

    Attributes
    ----------
    partition
        How many sets to pack, in all and from each group.
    rows, limits
        A row for each element, then each group's most, and each group's least. Amounts with many digits
        are rounded so that more fits, and `knapsack` has the exact ones.
    usable
        Whether each set fits when it is packed alone.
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
        """Without any rounding, except that of the load itself."""
        scaled = self.scaled
        amounts = [float(scaled.base_loads[element]), *scaled.burdens.on_element(element).tolist()]
        (base_load, *weights), load = in_exact_integers(amounts, self.value, self.maximin)
        capacity = base_load + sum(weights) - load if self.maximin else load - base_load
        return Knapsack(dict(zip(scaled.sets_of(element).tolist(), weights, strict=True)), capacity)

    def _burdens_and_room(self) -> tuple[sparse.csr_array, Floats]:
        """What is packed on an element sums to less than its room."""
        scaled = self.scaled
        if not self.maximin:
            room = self.value - scaled.base_loads
            was_rounded_down = self.value - room > scaled.base_loads
            return scaled.burdens.matrix(), np.where(was_rounded_down, np.nextafter(room, np.inf), room)
        # An amount that passes the value alone is worth no more than one that only just does.
        enough = self.value + 1 if scaled.unit.integral else math.nextafter(self.value, math.inf)
        capped = scaled.converted(lambda amounts: np.minimum(amounts, enough), scaled.unit)
        if scaled.unit.integral:
            return capped.burdens.matrix(), capped.full_loads - self.value
        return capped.burdens.matrix(), np.nextafter(np.nextafter(capped.full_loads, np.inf) - self.value, np.inf)
