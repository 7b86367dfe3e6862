"""Anonymous refugee housing: fill k houses so that no inhabitant gets more new neighbours than their own limit."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from fkss.errors import InputError
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.user_input import UserData
from fkss.result import Result
from fkss.solver.solving import solve


@dataclass(frozen=True)
class Housing:
    """The answer of `house_refugees`: whether the refugees can be housed, and in which houses.

    Attributes
    ----------
    status : {"feasible", "infeasible", "undecided"}
        "infeasible" means that it is proven that no k houses will do. "undecided" means that the solver found neither
        suitable houses nor such a proof.
    houses : list or None
        The k houses to fill, if feasible.
    result : Result
        The solver's result for the instance that encodes the problem, with houses as sets and inhabitants as elements.
        Each inhabitant has the base load C - (their limit), where C is the highest limit, after limits above k are
        lowered to k. The result's numbers are loads in that instance, so a value of at most C meets every limit.

    Examples
    --------
    >>> import fkss
    >>> housing = fkss.house_refugees({"h1": ["x"], "h2": ["x"]}, limits={"x": 1}, k=2)
    >>> housing.status, housing.houses
    ('infeasible', None)
    """

    status: Literal["feasible", "infeasible", "undecided"]
    houses: list[Hashable] | None
    result: Result


def house_refugees(neighbours: UserData, limits: UserData, k: int, **options: UserData) -> Housing:
    """Find houses for k refugees, so that no inhabitant has more of them next door than their limit allows.

    Parameters
    ----------
    neighbours : dict
        For each empty house, the inhabitants next to it.
    limits : dict
        For each inhabitant, the largest number of refugees that may live next door.
    k : int
        The number of refugees, each of whom takes one house.
    **options
        `groups`, `quotas`, `include` and `exclude` constrain the choice of houses, as in `Instance.from_sets`. All
        other options are passed to `solve`.

    Returns
    -------
    Housing
        The houses, or a status that says why there are none.

    Raises
    ------
    InputError
        If an inhabitant has no limit, or another argument is not valid.

    Examples
    --------
    >>> import fkss
    >>> fkss.house_refugees({"h1": ["x"], "h2": ["x", "y"], "h3": ["y"]}, limits={"x": 1, "y": 1}, k=2).houses
    ['h1', 'h3']
    """
    if not hasattr(limits, "items"):
        raise InputError(f"limits must map each inhabitant to a whole number, got {limits!r}")
    if options.get("objective", "minimax") != "minimax":
        raise InputError(f"limits on the loads need the minimax objective, got {options['objective']!r}")
    # A limit above k never binds, and would only make the numbers large.
    limits = {
        name: min(checks.whole(f"the limit of {name!r}", limit), checks.whole("k", k)) for name, limit in limits.items()
    }
    highest = max(limits.values(), default=0)
    base_loads = {name: highest - limit for name, limit in limits.items()}
    of_houses = {name: options.pop(name, None) for name in ("groups", "quotas", "include", "exclude")}
    instance = Instance.from_sets(neighbours, k, base_loads=base_loads, **of_houses)
    for name in instance.element_labels:
        if name not in limits:
            raise InputError(f"every inhabitant needs a limit, got none for {name!r}")
    if options.get("algo", "auto") == "auto":
        options["target"] = highest
    result = solve(instance, **options)
    if result.status != "short" and result.value <= highest:
        # A rounding algorithm may select more than k houses. Drop the surplus, but keep every included house.
        kept = sorted(instance.scaled.partition.selection_among(result.selected).tolist())
        return Housing("feasible", [instance.set_labels[house] for house in kept], result)
    return Housing("infeasible" if result.lower_bound > highest else "undecided", None, result)
