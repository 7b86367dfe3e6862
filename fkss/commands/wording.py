"""An answer in plain words."""

import shutil
from collections import Counter
from collections.abc import Sequence

import numpy as np

from fkss import trust
from fkss.commands.common import counted, print_table, shown
from fkss.instance import Instance
from fkss.result import Result

_MOST_NAMES, _MOST_AGENTS = 1000, 5


def print_selection(instance: Instance, result: Result, maximin: bool = False) -> None:
    print(f"\nSelected {counted(result.size, 'set')} with {result.algo} in {result.runtime:.2f} s:")
    _print_names([shown(label) for label in result.labels[:_MOST_NAMES]])
    if result.size > _MOST_NAMES:
        print(f"  and {result.size - _MOST_NAMES} more; --json and --output give them all")
    if instance.quotas and instance.groups:
        counts = Counter(instance.groups[column] for column in result.selected)
        print("By group:")
        _print_names([f"{shown(group)}: {counts[group]}" for group in list(instance.quotas)[:_MOST_NAMES]])
    loads = instance.loads(result.selected)
    extreme = loads.min(initial=np.inf) if maximin else loads.max(initial=0.0)
    if len(loads):
        heading = "Least served" if maximin else "Most burdened"
        print(f"\n{heading} agents ({np.sum(loads == extreme)} at {shown(extreme)}):")
        worst = np.argsort(loads if maximin else -loads, kind="stable")[:_MOST_AGENTS]
        print_table([[instance.element_labels[u], loads[u]] for u in worst])


def print_verdict(instance: Instance, result: Result, maximin: bool) -> None:
    value, bound = shown(result.value), shown(result.upper_bound if maximin else result.lower_bound)
    if result.size:
        print(f"\nValue: {value} (the {'smallest' if maximin else 'largest'} load)")
    print(f"{'Upper' if maximin else 'Lower'} bound: {bound}")
    if result.status == "optimal":
        print(f"This is proven best: no selection of {counted(instance.k, 'set')} does better.")
    elif not result.size:
        cause = "before it was interrupted" if result.interrupted else "in time; raise --time-limit, or use --algo auto"
        print(f"There is no answer: {result.algo} found no selection {cause}.")
    elif result.status == "short":
        print(f"This is no solution: it has only {result.size} of the {instance.k} sets asked for.")
    else:
        between = f"{value} and {bound}" if maximin else f"{bound} and {value}"
        print(f"This is not proven best: the optimum lies between {between}.")
    print_basis(result.bound_basis)
    own_bound = result.upper_bound if maximin else result.lower_bound
    if result.claimed_by and result.status != "optimal" and result.claimed_bound != own_bound:
        print(
            f"{trust.SOLVER_NAMES.get(result.claimed_by, result.claimed_by)} claims a bound of "
            f"{shown(result.claimed_bound)}. That does not count: it is sometimes wrong with numbers like these."
        )


def print_basis(basis: str) -> None:
    print(f"The bound {shown(trust.explained(basis))}.")


def _print_names(names: Sequence[str]) -> None:
    """Wraps between names, never inside one."""
    width, line = shutil.get_terminal_size().columns, " "
    for index, name in enumerate(names, start=1):
        if len(line) + len(name) + 2 > width and line != " ":
            print(line)
            line = " "
        line += f" {name}{',' if index < len(names) else ''}"
    print(line)
