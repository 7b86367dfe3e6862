"""The resampling algorithm of Moser and Tardos, which the paper calls LocalSearch."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import FixedFloats, FixedIds, Floats, Ints, fixed_floats, fixed_ids, offsets
from fkss.kernels.compiling import allocating_helper, allocating_kernel

_NOTHING = -1
# Ctrl-C cannot stop a kernel, so it returns after this many resamplings.
_SLICE = 20_000


class Variables(NamedTuple):
    """Independent random variables. Variable i owns the next `sizes[i]` columns, and draws one of them or none."""

    sizes: Ints
    cumulative: Floats
    """For each column, the probability that its variable draws it or an earlier one."""

    @classmethod
    def coin_flips(cls, p: Floats) -> "Variables":
        """Return one variable for each column, which draws column v with probability `p[v]`."""
        return cls(np.ones(len(p), dtype=np.int64), p)


class Resampler:
    """The Moser-Tardos algorithm: it draws every variable once, and `avoid` redraws the variables of bad events.

    Row e of `coefficients`, summed over the drawn columns, is the quantity that event e compares with its limit.

    Attributes
    ----------
    resamplings
        The number of events whose variables were redrawn so far.
    """

    def __init__(self, coefficients: sparse.csr_array, variables: Variables, rng: np.random.Generator) -> None:
        by_event = coefficients.sorted_indices()
        by_column = coefficients.tocsc()
        variable_of = np.repeat(np.arange(len(variables.sizes)), variables.sizes)
        self._state = _State(
            event_start=fixed_ids(by_event.indptr),
            event_variables=fixed_ids(variable_of[by_event.indices]),
            column_start=fixed_ids(by_column.indptr),
            column_events=fixed_ids(by_column.indices),
            column_coefficients=fixed_floats(by_column.data),
            variable_start=offsets(variables.sizes),
            cumulative=fixed_floats(variables.cumulative),
            drawn=np.full(len(variables.sizes), _NOTHING),
            sums=np.zeros(coefficients.shape[0]),
        )
        self._rng = rng
        self.resamplings = 0
        _draw_all(self._state, rng)

    @property
    def drawn(self) -> Ints:
        """The columns that are drawn now, in ascending order."""
        return self._state.drawn[self._state.drawn != _NOTHING]

    def avoid(self, limits: Floats, max_resamplings: float = math.inf) -> bool:
        """Resample until every event's sum is below its limit, and return whether that was achieved.

        This call gives up after `max_resamplings` resamplings.
        """
        last = self.resamplings + max_resamplings
        while np.any(self._state.sums >= limits):
            if self.resamplings >= last:
                return False
            self.resamplings += _resample(self._state, limits, int(min(last - self.resamplings, _SLICE)), self._rng)
        return True


class _State(NamedTuple):
    """The resampler's arrays: the events by row and by column, the variables' distributions, and the current draw.

    `drawn` has each variable's column, or -1 for none. `sums` has each event's sum over those columns.
    """

    event_start: FixedIds
    event_variables: FixedIds
    column_start: FixedIds
    column_events: FixedIds
    column_coefficients: FixedFloats
    variable_start: Ints
    cumulative: FixedFloats
    drawn: Ints
    sums: Floats


@allocating_kernel
def _draw_all(state: _State, rng: np.random.Generator) -> None:
    for variable in range(len(state.drawn)):
        _redraw(state, variable, rng.random())


@allocating_kernel
def _resample(state: _State, limits: Floats, max_resamplings: int, rng: np.random.Generator) -> int:
    """Redraw the variables of bad events until none occurs or `max_resamplings` is reached, and return the count.

    The stack holds every event that occurs, and some that no longer do.
    """
    is_stacked = state.sums >= limits
    stack = list(np.flatnonzero(is_stacked))
    resamplings = 0
    while stack and resamplings < max_resamplings:
        event = stack[-1]
        if state.sums[event] < limits[event]:
            is_stacked[stack.pop()] = False
            continue
        resamplings += 1
        previous = _NOTHING
        for variable in state.event_variables[state.event_start[event] : state.event_start[event + 1]]:
            if variable == previous:  # the event has several of its columns
                continue
            previous = variable
            before = state.drawn[variable]
            after = _redraw(state, variable, rng.random())
            for column in (before, after):
                if column == _NOTHING or before == after:
                    continue
                for touched in state.column_events[state.column_start[column] : state.column_start[column + 1]]:
                    if state.sums[touched] >= limits[touched] and not is_stacked[touched]:
                        is_stacked[touched] = True
                        stack.append(touched)
    return resamplings


@allocating_helper
def _redraw(state: _State, variable: int, uniform: float) -> int:
    """Redraw one variable from the random number `uniform`, and update the sums. Return its column, or -1 for none."""
    first, end = state.variable_start[variable], state.variable_start[variable + 1]
    column = first + np.searchsorted(state.cumulative[first:end], uniform, side="right")
    before, after = state.drawn[variable], column if column < end else _NOTHING
    if before != after:
        _add_column(state, before, -1.0)
        _add_column(state, after, 1.0)
        state.drawn[variable] = after
    return after


@allocating_helper
def _add_column(state: _State, column: int, sign: float) -> None:
    if column != _NOTHING:
        for entry in range(state.column_start[column], state.column_start[column + 1]):
            state.sums[state.column_events[entry]] += sign * state.column_coefficients[entry]
