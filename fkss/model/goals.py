"""The two objectives, minimax and maximin.

Most algorithms solve only minimax. So each objective has a class that transforms an instance into a minimax instance,
and maps that instance's selections, values and bounds back to the original.
"""

import numpy as np

from fkss.arrays import Ints
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import in_whole_numbers

# Numbers that cannot be scaled to integers are rounded to this many bits of the largest. Saved proofs depend on it.
_SIGNIFICANT_BITS = 40


class Minimax:
    """The objective of minimising the largest load.

    This class has the interface of `Maximin`, which transforms an instance into a minimax one. Here there is nothing to
    transform, so every method returns the selection, value or bound that it is given.

    Attributes
    ----------
    scaled
        The original instance. Its values and bounds are on the internal scale, and not the user's.
    transformed
        The minimax instance that the algorithms solve.
    origin
        The value in `transformed` that corresponds to 0 in the original. Relative gaps are measured from it.
    is_exact
        Whether `transformed` ranks all selections as `scaled` does.
    """

    is_maximin = False
    is_exact = True

    def __init__(self, scaled: ScaledInstance) -> None:
        self.scaled = self.transformed = scaled
        self.origin = 0.0

    def selection(self, selected: Ints) -> Ints:
        """Return the selection unchanged. Unlike maximin, minimax needs no transformation of the instance."""
        return selected

    def value(self, _selected: Ints, value: float) -> float:
        """Return the selection's `value` unchanged. Unlike maximin, minimax needs no transformation of the instance."""
        return value

    def bound(self, bound: float) -> float:
        """Return the lower bound unchanged. Unlike maximin, minimax needs no transformation of the instance."""
        return bound

    def transformed_bound(self, original_bound: float) -> float:
        """Return the lower bound unchanged, since under minimax the instance that is solved is the original one."""
        return original_bound


class Maximin:
    """The objective of maximising the smallest load, transformed into a choice of the m - k sets to leave out.

    An element's full load is its load with all m sets selected. Its actual load is that, minus the burdens of the sets
    left out. So maximising the smallest load is the same as minimising the largest of (burdens left out + `origin` -
    full load), where the constant `origin` is the largest full load. That is a minimax instance with base loads, and it
    is as sparse as the user's.

    Unless `keeps_each_load` is true, burdens and base loads are first capped at the smallest full load. That preserves
    the smallest load of every selection, but may change its other loads. The attributes are those of `Minimax`.
    """

    is_maximin = True

    def __init__(self, scaled: ScaledInstance, keeps_each_load: bool = False) -> None:
        self.scaled = scaled
        self.is_exact = scaled.unit.integral
        # No value exceeds the smallest full load, so capping burdens and base loads there changes no value.
        self._ceiling = np.inf if keeps_each_load else scaled.value(np.arange(scaled.n_sets), maximin=True)
        capped = scaled.converted(lambda amounts: np.minimum(amounts, self._ceiling), scaled.unit)
        # The differences below must be exact. Rounding the amounts up keeps an upper bound valid.
        whole, self._resolution = in_whole_numbers(capped, _SIGNIFICANT_BITS, round_up=True)
        self.origin = float(whole.full_loads.max(initial=0.0))
        left_out = scaled.partition.complement()
        self.transformed = ScaledInstance(whole.burdens, self.origin - whole.full_loads, left_out, whole.unit)

    def selection(self, selected: Ints) -> Ints:
        """Return all the sets that are not in `selected`.

        Maximin is solved by choosing the sets to leave out. This turns those into the sets to select, or the reverse.
        """
        return np.delete(np.arange(self.scaled.n_sets), selected)

    def value(self, selected: Ints, value: float) -> float:
        """Return the maximin value, the smallest load, that results from leaving out the sets in `selected`.

        Maximin is solved as a minimax instance that chooses the sets to leave out. `value` is the largest load of
        `selected` in that instance.
        """
        return self.origin - value if self.is_exact else self.scaled.value(self.selection(selected), maximin=True)

    def bound(self, bound: float) -> float:
        """Convert a lower bound for the equivalent minimax instance into an upper bound on the maximin optimum."""
        return min((self.origin - bound) * self._resolution, self._ceiling)

    def transformed_bound(self, original_bound: float) -> float:
        """Convert an upper bound on the maximin optimum into a lower bound for the equivalent minimax instance.

        If the burdens had to be rounded to build that instance, return the trivial bound 0.
        """
        return self.origin - original_bound if self.is_exact else 0.0


Goal = Minimax | Maximin
