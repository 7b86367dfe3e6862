"""The two objectives, minimax and maximin.

Most methods know only minimax. So each objective transforms its instance into a minimax one, and maps the answers back.
"""

import numpy as np

from fkss.arrays import Ints
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import in_whole_numbers

# Amounts without a common unit keep this many binary digits of the largest. Saved proofs depend on it.
_SIGNIFICANT_BITS = 40


class Minimax:
    """The objective of minimising the largest load. Its transformed instance is the original one.

    Attributes
    ----------
    scaled
        The original instance. Original values and bounds are in its units.
    transformed
        The instance whose largest load the methods minimise.
    origin
        The transformed value that stands for an original 0. A relative gap is a share of the distance from it.
    is_exact
        Whether `transformed` ranks all selections as `scaled` does.
    """

    is_maximin = False
    is_exact = True

    def __init__(self, scaled: ScaledInstance) -> None:
        self.scaled = self.transformed = scaled
        self.origin = 0.0

    def selection(self, selected: Ints) -> Ints:
        """Map a selection of the transformed instance to the original one, or back."""
        return selected

    def value(self, _selected: Ints, value: float) -> float:
        """Return the original value of a transformed selection, given its transformed value."""
        return value

    def bound(self, bound: float) -> float:
        """Map a lower bound for the transformed instance to a bound for the original one."""
        return bound

    def transformed_bound(self, original_bound: float) -> float:
        """Map a bound for the original instance to a lower bound for the transformed one."""
        return original_bound


class Maximin:
    """The objective of maximising the smallest load, transformed into a choice of the m - k sets to leave out.

    An element's load is its full load, less what those sets would have given it. So the smallest load is highest
    where the largest of (what is left out + origin - full load) is lowest. That is a minimax instance with base
    loads, and as sparse as the user's. Unless it `keeps_each_load`, only the smallest is sure to carry over.
    The attributes are those of `Minimax`.
    """

    is_maximin = True

    def __init__(self, scaled: ScaledInstance, keeps_each_load: bool = False) -> None:
        self.scaled = scaled
        self.is_exact = scaled.unit.integral
        # No value passes the least full load, so a larger amount is worth no more than that.
        self._ceiling = np.inf if keeps_each_load else scaled.value(np.arange(scaled.n_sets), maximin=True)
        capped = scaled.converted(lambda amounts: np.minimum(amounts, self._ceiling), scaled.unit)
        # The differences below must be exact. Rounding the amounts up keeps an upper bound valid.
        whole, self._resolution = in_whole_numbers(capped, _SIGNIFICANT_BITS, round_up=True)
        self.origin = float(whole.full_loads.max(initial=0.0))
        left_out = scaled.partition.complement()
        self.transformed = ScaledInstance(whole.burdens, self.origin - whole.full_loads, left_out, whole.unit)

    def selection(self, selected: Ints) -> Ints:
        """Map a selection of the transformed instance to the original one, or back: return the other sets."""
        return np.delete(np.arange(self.scaled.n_sets), selected)

    def value(self, selected: Ints, value: float) -> float:
        """Return the smallest original load when these sets are left out, given their transformed value."""
        return self.origin - value if self.is_exact else self.scaled.value(self.selection(selected), maximin=True)

    def bound(self, bound: float) -> float:
        """Map a lower bound for the transformed instance to an upper bound on the smallest load."""
        return min((self.origin - bound) * self._resolution, self._ceiling)

    def transformed_bound(self, original_bound: float) -> float:
        """Map an upper bound on the smallest load to a transformed lower bound, or to 0 if the burdens were rounded."""
        return self.origin - original_bound if self.is_exact else 0.0


Goal = Minimax | Maximin
