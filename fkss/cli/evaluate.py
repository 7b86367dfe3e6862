"""The command `fkss evaluate`, which compares a user's own selection with the best one and suggests swaps."""

import json
from argparse import Namespace
from collections.abc import Hashable

import numpy as np

from fkss.answers.advice.distribution import load_rows, worst_first
from fkss.answers.advice.exchanges import Exchange, best_exchanges
from fkss.answers.saved.plans import read_plan
from fkss.answers.saved.verification import broken_rules
from fkss.arrays import Ints
from fkss.cli import wording
from fkss.cli.loading import load_dataset, print_reading
from fkss.cli.solver import Solver
from fkss.cli.terminal import print_notes, print_table
from fkss.errors import InputError
from fkss.methods.leximin.order import is_fairer, sorted_loads
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.text import counted, listed, shown
from fkss.result import Result, with_selection

_MAX_ELEMENTS = 5


def run(arguments: Namespace) -> int:
    """Run `fkss evaluate`: read the user's selection, find the best one of the same size, and print a comparison.

    Return the exit code.
    """
    maximin = checks.objective(arguments.objective) == "maximin"
    dataset = load_dataset(arguments)
    plan, notes = read_plan(arguments.selection, dataset.set_labels)
    print_notes(*notes)
    if arguments.k not in (None, len(plan)):
        raise InputError(f"the plan has {counted(len(plan), 'set')}, but k is {arguments.k}")
    smallest = dataset.smallest_instance()
    try:
        instance = smallest.with_k(len(plan))
    except InputError as error:
        cause = f"your plan has {counted(len(plan), 'set')}, and no allowed plan has as many"
        raise InputError(f"{cause}: {error}") from None
    if not arguments.json:
        print_reading(dataset, instance)

    broken = broken_rules(instance, plan)
    exchanges = best_exchanges(instance.scaled, plan, maximin)
    best = Solver(arguments)(instance, arguments.time_limit)
    # With little time, the solver may do worse than the user's plan or its swaps. Then the best of those is used.
    for selected in [*([] if broken else [plan]), *(exchange.selected for exchange in exchanges)]:
        if not is_fairer(*(sorted_loads(instance.scaled, each, maximin) for each in (best.selected, selected))):
            best = with_selection(instance, best, selected, maximin)

    if arguments.json:
        comparison = _as_json(instance, plan, best, exchanges, broken, arguments.objective)
        print(json.dumps(comparison | {"reading": dataset.reading, "warnings": [*dataset.notes, *notes]}))
    else:
        _print_comparison(instance, plan, best, broken, maximin)
        _print_exchanges(instance, exchanges, bool(broken), maximin)
        wording.print_warnings([*dataset.notes, *notes])
    return 0


def _labels(instance: Instance, columns: Ints) -> list[Hashable]:
    return [instance.set_labels[column] for column in np.sort(columns).tolist()]


def _as_json(
    instance: Instance, plan: Ints, best: Result, exchanges: list[Exchange], broken: list[str], objective: str
) -> dict[str, object]:
    """Build the dict that `fkss evaluate --json` prints: the user's selection (`plan`), the best one, and the swaps.

    The caller adds the fields that say how the input file was read.
    """
    return {
        "value": instance.value(plan, objective),
        "optimum": best.value if best.status == "optimal" else None,
        "lower_bound": best.lower_bound,
        "upper_bound": best.upper_bound,
        "k": instance.k,
        "selected": _labels(instance, plan),
        "breaks": broken,
        "best_value": best.value,
        "best_selected": best.labels,
        "bound_basis": best.bound_basis,
        "swaps": [
            {
                "out": _labels(instance, exchange.dropped),
                "in": _labels(instance, exchange.added),
                "value": instance.value(exchange.selected, objective),
            }
            for exchange in exchanges
        ],
        "agents": list(instance.element_labels),
        "loads": instance.loads(plan).tolist(),
        "best_loads": instance.loads(best.selected).tolist(),
    }


def _named(instance: Instance, columns: Ints) -> str:
    """Return the names of the sets with these indices as a phrase, such as "a, b and c"."""
    return listed([shown(label) for label in _labels(instance, columns)], most=30)


def _in_words(instance: Instance, selected: Ints, maximin: bool) -> str:
    """Describe a selection as, for example, "value 3, with 5 agents at that load"."""
    value = instance.value(selected, "maximin" if maximin else "minimax")
    count = int(np.sum(instance.loads(selected) == value))
    return f"value {shown(value)}, with {counted(count, 'agent')} at that load"


def _print_comparison(instance: Instance, plan: Ints, best: Result, broken: list[str], maximin: bool) -> None:
    """Print the user's selection (`plan`), any constraints it breaks, the best selection, and the loads of both."""
    print(f"\nYour plan: {_in_words(instance, plan, maximin)}.\n  {_named(instance, plan)}")
    for rule in broken:
        print(f"  It is not allowed: {shown(rule)}.")
    title = f"The best {'allowed plan' if broken else 'plan'}{'' if best.status == 'optimal' else ' found'}"
    if np.array_equal(np.sort(plan), best.selected):
        print(f"{title} is yours.")
    else:
        print(f"{title}: {_in_words(instance, best.selected, maximin)}.\n  {_named(instance, best.selected)}")
    print(*wording.verdict(instance, best, maximin), sep="\n")
    if instance.n_elements == 0:
        return
    yours, theirs = instance.loads(plan), instance.loads(best.selected)
    print("\nAgents with each load:")
    print_table([["load", "yours", "best"], *([row.load, *row.counts] for row in load_rows([yours, theirs], maximin))])
    print(f"\n{'Least served' if maximin else 'Most burdened'} by your plan:")
    worst = worst_first(yours, maximin)[:_MAX_ELEMENTS]
    print_table([["agent", "yours", "best"], *([instance.element_labels[u], yours[u], theirs[u]] for u in worst)])


def _print_exchanges(instance: Instance, exchanges: list[Exchange], breaks_rules: bool, maximin: bool) -> None:
    """Print the swaps of sets that improve the user's selection most, or say that none was found."""
    aim = "make your plan allowed" if breaks_rules else "help"
    print("\nThe swaps that help most:" if exchanges else f"\nNo one or two swaps were found that {aim}.")
    for dropped, added, selected in exchanges:
        swap = f"{_named(instance, dropped)} out, {_named(instance, added)} in"
        print(f"  {swap}: {_in_words(instance, selected, maximin)}")
