"""`solve`, the entry point to every algorithm."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace

from fkss import clock
from fkss.errors import InputError, NotApplicable
from fkss.methods import declarations
from fkss.methods.leximin.breaking import is_fair, with_fair_ties
from fkss.methods.lp.relaxation import Relaxation, check_matches_instance, relax
from fkss.model import checks, user_input
from fkss.model.instance import Instance
from fkss.model.user_input import UserData
from fkss.proof import trust
from fkss.result import Outcome, Result, checked_result
from fkss.result.remainder import Remainder
from fkss.solver import algorithms

_LP_OPTIONS = {"lp_method": "method", "lp_tolerance": "tolerance"}
_USERS_ROUNDING_ERROR = 1e-9


def solve(
    instance: Instance,
    algo: str | declarations.Algorithm = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    *,
    objective: str = "minimax",
    **options: UserData,
) -> Result:
    """Select k sets with an algorithm, and check its answer.

    Parameters
    ----------
    instance : Instance
        The problem.
    algo : str or callable
        A built-in name, a function of an instance, or "package.module:function".
    seed : int
        The only source of randomness.
    time_limit : float, optional
        In seconds. By default 10 for `auto` and `local_search`, and 60 for `branch_and_bound`, `cpsat` and `milp`.
        One-pass algorithms, such as greedy and the roundings, ignore the limit.
    objective : {"minimax", "maximin"}
        Minimise the largest load, or maximise the smallest.
    **options
        The algorithm's own options. An LP rounding algorithm also takes `lp_method` and `lp_tolerance`, as in `relax`,
        or an already solved `relaxation`, whose time counts towards the runtime. Any algorithm takes `ties`, the rule
        for choosing among selections of equal value. It is "fair" by default for `auto`, and otherwise "any".

    Returns
    -------
    Result
        The selection, with its value and bound. After Ctrl-C, an anytime algorithm warns and returns its best so far.

    Raises
    ------
    InputError
        If an argument is not valid.
    NotApplicable
        If the algorithm cannot take this instance or objective.
    RefutedBound
        If the algorithm claims a bound that its own selection refutes.

    Examples
    --------
    >>> import fkss
    >>> dislikes = {"cars": ["u1", "u2"], "loans": ["u2", "u3"], "pets": ["u3"], "games": ["u1", "u3"]}
    >>> result = fkss.solve(fkss.Instance.from_sets(dislikes, k=2))
    >>> result.labels, result.value, result.status
    (['cars', 'pets'], 1.0, 'optimal')
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an fkss.Instance, got {type(instance).__name__}")
    supplied = {
        "seed": checks.whole("seed", seed),
        "time_limit": None if time_limit is None else checks.positive("time_limit", time_limit),
        "objective": checks.objective(objective),
    }
    function = algorithms.load(algo)
    name = algo if isinstance(algo, str) else getattr(algo, "__name__", repr(algo))
    accepted = algorithms.parameters(function)
    breaks_ties = "ties" not in accepted and "**" not in accepted and is_fair(options.pop("ties", "any"))
    _check_options(name, options, [option for option in accepted if option not in supplied])
    _check_applies(name, function, instance, objective)
    options |= {key: value for key, value in supplied.items() if key in accepted and value is not None}

    relaxation = None
    if "relaxation" in accepted:
        relaxation = options["relaxation"] = _take_relaxation(instance, options)
    declarations.prepare(function, instance)
    started = clock.now()
    is_ours = algorithms.is_built_in(function)
    if instance.has_decided_sets and not (is_ours and "quotas" in declarations.honoured_conditions(function)):
        outcome = _on_the_remainder(function, instance, options, objective)
    else:
        outcome = _outcome(function(instance, **options))
    if not is_ours:
        outcome = _on_its_word(instance, outcome, name, objective)
    if relaxation is not None:
        outcome = _with_relaxation(outcome, relaxation)
    if breaks_ties:
        outcome = replace(outcome, selected=user_input.selection(outcome.selected, instance.n_sets))
        seconds = time_limit or math.inf
        outcome = with_fair_ties(instance.scaled, outcome, objective == "maximin", seed, started, seconds)
    lp_runtime = 0.0 if relaxation is None else relaxation.runtime
    runtime = clock.now() - started + lp_runtime

    if outcome.interrupted:
        warnings.warn(f"{name} was interrupted, and returns the best that it had found", stacklevel=2)
    return checked_result(
        instance, outcome, algo=name, maximin=objective == "maximin", runtime=runtime, lp_runtime=lp_runtime
    )


def _outcome(returned: Iterable[int] | Outcome) -> Outcome:
    return returned if isinstance(returned, Outcome) else Outcome(returned)


def _on_the_remainder(
    function: declarations.Algorithm, instance: Instance, options: dict[str, UserData], objective: str
) -> Outcome:
    """Run the algorithm on the sets that the user has neither forced in nor ruled out, and then add those forced in."""
    takes_base_loads = "base_loads" in declarations.honoured_conditions(function)
    remainder = Remainder(instance, takes_base_loads or getattr(function, "takes_included_as_base_loads", False))
    if remainder.k == 0:
        return remainder.only_selection()
    if (relaxation := options.get("relaxation")) is not None:
        kept = remainder.kept
        options = options | {"relaxation": replace(relaxation, x=relaxation.x[kept], allowed=relaxation.allowed[kept])}
    return remainder.lifted(_outcome(function(remainder.instance(), **options)), objective == "maximin")


def _check_options(name: str, options: dict[str, UserData], valid: list[str]) -> None:
    """Raise InputError for an option that the algorithm does not take. One with `**keywords` takes any."""
    valid = valid + list(_LP_OPTIONS) if "relaxation" in valid else valid
    for option in options:
        if option not in valid and "**" not in valid:
            listed = ", ".join(["seed", "time_limit", *valid])
            raise InputError(f"unknown option {option!r} for {name}; the valid ones are: {listed}")


def _check_applies(name: str, function: declarations.Algorithm, instance: Instance, objective: str) -> None:
    if objective == "maximin" and "objective" not in algorithms.parameters(function):
        raise NotApplicable(
            f"{name} cannot take the maximin objective: telling its optimum from 0 is set cover, so no "
            "approximation ratio is possible unless P = NP; use auto, branch_and_bound, cpsat, milp or brute_force"
        )
    refused = [
        condition for condition in instance.conditions if condition not in declarations.honoured_conditions(function)
    ]
    if refused:
        remedy = "use auto"
        if not algorithms.is_built_in(function):
            remedy += f", or if it does honour them, declare that with @fkss.honours({', '.join(map(repr, refused))})"
        raise NotApplicable(f"{name} cannot honour {' or '.join(refused)}, which this instance has; {remedy}")


def _take_relaxation(instance: Instance, options: dict[str, UserData]) -> Relaxation:
    """Return the LP relaxation for a rounding algorithm: the one in `options["relaxation"]`, or a newly solved one.

    The options `lp_method` and `lp_tolerance` control that solve, and are removed from `options`.
    """
    settings = {_LP_OPTIONS[key]: options.pop(key) for key in _LP_OPTIONS if key in options}
    given = options.get("relaxation")
    if given is None:
        return relax(instance, **settings)
    if settings:
        raise InputError("give either a finished relaxation or lp_method and lp_tolerance, got both")
    if not isinstance(given, Relaxation):
        raise InputError(f"relaxation must come from fkss.relax, got {type(given).__name__}")
    check_matches_instance(given, instance)
    return given


def _on_its_word(instance: Instance, outcome: Outcome, name: str, objective: str) -> Outcome:
    """Return the outcome of a user's algorithm with `bound_basis` set to its name, to mark its bound as unchecked.

    Floating-point error may put the bound slightly past the selection's value. Such a bound is set to the value, with a
    warning.
    """
    selected = user_input.selection(outcome.selected, instance.n_sets)
    # Its name must not pass for one of the bases that fkss vouches for.
    basis = f"{name} (yours)" if name in (trust.CHECKED, *trust.SOLVER_NAMES) else name
    outcome = replace(outcome, selected=selected, bound_basis=basis)
    if outcome.bound is None or len(selected) < instance.k:
        return outcome
    value = instance.value(selected, objective)
    excess = value - outcome.bound if objective == "maximin" else outcome.bound - value
    if not 0 < excess <= _USERS_ROUNDING_ERROR * value:
        return outcome
    warnings.warn(f"{name}'s bound {outcome.bound!r} passes its value {value!r}, as if by rounding", stacklevel=3)
    return replace(outcome, bound=value)


def _with_relaxation(outcome: Outcome, relaxation: Relaxation) -> Outcome:
    """Return the outcome of an LP rounding algorithm, with the LP's lower bound and dual certificate added to it."""
    if relaxation.lower >= (outcome.bound or 0.0):
        basis = outcome.bound_basis if outcome.optimal else trust.CHECKED
        outcome = replace(outcome, bound=relaxation.lower, bound_basis=basis)
    return replace(
        outcome,
        certificate=outcome.certificate or relaxation.certificate,
        details={"lp_method": relaxation.method, **outcome.details},
    )
