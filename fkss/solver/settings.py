"""The tuning parameters of `auto`, `local_search` and `branch_and_bound` that a user may change.

A setting affects only how the time is spent. No setting can make a selection or a bound invalid.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any

from fkss.errors import InputError
from fkss.model import checks


def _setting(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"range": (low, high)})


@dataclass(frozen=True)
class Settings:
    """The settings of one run, each with its default and its range. docs/solver.md says what each one means."""

    large_incidences: int = _setting(50_000, 0, 10**9)
    greedy_passes: float = _setting(80, 0, 10_000)
    rounding_gap: float = _setting(0.01, 0, 1)
    guiding_gap: float = _setting(0.003, 0, 1)
    guiding_time_share: float = _setting(0.3, 0, 1)
    refining_gap: float = _setting(0.01, 0, 1)
    search_priority: float = _setting(1, 0.01, 100)
    search_margin: float = _setting(0.08, 0.004, 0.5)
    search_tenure: int = _setting(3, 1, 20)
    search_patience: float = _setting(40, 1, 10_000)
    scan_patience: float = _setting(6, 1, 10_000)
    core_scale: float = _setting(1, 0.1, 100)
    knapsack_priority: float = _setting(0.5, 0.01, 100)
    knapsack_patience: int = _setting(300, 1, 10**6)
    tree_first: bool = _setting(False, 0, 1)
    tree_priority: float = _setting(8, 0.01, 100)
    tree_background_priority: float = _setting(2, 0.01, 100)
    tree_trial_seconds: float = _setting(0.4, 0, 3600)
    tree_optimism: float = _setting(4, 0, 1000)
    tree_max_incidences: int = _setting(400_000, 0, 10**7)
    cpsat_time_share: float = _setting(0.75, 0, 1)
    cpsat_first_seconds: float = _setting(0.125, 0.01, 3600)

    def changed(self, changes: object) -> "Settings":
        """Return these settings with a user's `changes`. Raise InputError for an unknown name or a bad value.

        `changes` is None, or a mapping from names to values. A value of None leaves that setting as it is.
        """
        if changes is None:
            return self
        if not isinstance(changes, Mapping):
            raise InputError(f"settings must map names to numbers, such as {{'tree_priority': 4}}, got {changes!r}")
        named = {checks.choice("setting", name, _FIELDS): value for name, value in changes.items()}
        return replace(self, **{name: _checked(name, value) for name, value in named.items() if value is not None})


_FIELDS = {each.name: each for each in fields(Settings)}


def _checked(name: str, value: object) -> Any:
    """Return the value in the setting's type. Raise InputError if it is outside the setting's range."""
    kind, (low, high) = _FIELDS[name].type, _FIELDS[name].metadata["range"]
    label = f"the setting {name}"
    if kind is bool:
        return checks.flag(label, value)
    if kind is int:
        return checks.whole(label, value, low, high)
    if isinstance(value, Real) and not isinstance(value, bool) and low <= value <= high:
        return float(value)
    raise InputError(f"{label} must be a number from {low:g} to {high:g}, got {value!r}")
