"""The resampling algorithm of Moser and Tardos, which Li, Xu and Zhang (2025) call LocalSearch."""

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
    """The independent random variables of Moser-Tardos resampling. Each picks at most one column (set) of a matrix.

    The columns are divided into consecutive blocks, and variable i picks from the i-th block, of `sizes[i]` columns.
    """

    sizes: Ints
    cumulative: Floats
    """For each column, the probability that its variable draws it or an earlier one."""

    @classmethod
    def coin_flips(cls, p: Floats) -> "Variables":
        """Return independent coin flips, one for each column (set): column v is drawn with probability `p[v]`."""
        return cls(np.ones(len(p), dtype=np.int64), p)


class Resampler:
    """The Moser-Tardos algorithm, which redraws random variables until no bad event occurs.

    Each variable picks at most one column of `coefficients`, and each row is a bad event. The event occurs if the row's
    sum over the picked columns reaches a limit. The constructor makes the first draw, and `avoid` does the redrawing.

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
        """The columns (sets) that the random variables have currently picked, in ascending order."""
        return self._state.drawn[self._state.drawn != _NOTHING]

    def avoid(self, limits: Floats, max_resamplings: float = math.inf) -> bool:
        """Resample until no bad event occurs, at most `max_resamplings` times, and return whether that succeeded.

        Event e occurs if the sum of its coefficients over the drawn sets is at least `limits[e]`.
        """
        last = self.resamplings + max_resamplings
        while np.any(self._state.sums >= limits):
            if self.resamplings >= last:
                return False
            self.resamplings += _resample(self._state, limits, int(min(last - self.resamplings, _SLICE)), self._rng)
        return True


class _State(NamedTuple):
    """The arrays of Moser-Tardos resampling, in which each random variable picks at most one column of a matrix.

    The matrix has a row for each bad event, and is stored both by row and by column. `cumulative` has the variables'
    distributions. `drawn` has the column that each variable picked, or -1 for none, and `sums` has each row's sum over
    the picked columns.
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
    """Redraw the variables of bad events until no event occurs, or `max_resamplings` events have been resampled.

    Return the number of events resampled. A stack holds every event that occurs now, and some that no longer do.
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
    """Let one random variable pick a new column (set), using the random number `uniform` in [0, 1).

    Update the bad events' sums, and return the column, or -1 if the variable picked none.
    """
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
