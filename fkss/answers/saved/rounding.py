"""How far an honest answer's saved numbers can lie from the exact ones."""

from decimal import Decimal

import numpy as np

from fkss.arrays import Ints
from fkss.model.instance import Instance

_DIGITS_IN_A_CELL = 15


def agrees_in_a_cell(saved: float, exact: float, error: float = 0.0) -> bool:
    """Return whether `saved` is `exact` to the 15 digits that a spreadsheet keeps, give or take `error`."""
    last_digit = 10.0 ** (Decimal(exact).adjusted() + 1 - _DIGITS_IN_A_CELL) if exact else 0.0
    return saved == exact or abs(saved - exact) < last_digit + error


def relative_sum_error(instance: Instance, selected: Ints) -> float:
    """Bound the relative error of a load that was added up in floating point, as the first release did."""
    are_whole = not (np.any(instance.weights[selected] % 1) or np.any(instance.base_loads % 1))
    if instance.scaled.unit.integral or (are_whole and instance.value(selected) < 2**53):
        return 0.0
    return min(instance.scaled.most_terms, len(selected) + 1) * 2.0**-52
