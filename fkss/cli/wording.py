"""Prints an answer as text for the terminal: the selection, its value, and whether it is proven optimal."""

import shutil
import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from fkss.answers.advice.distribution import worst_first
from fkss.answers.advice.rules import allowed, has_rules, what_allowed_means
from fkss.cli.terminal import print_table
from fkss.model.instance import Instance
from fkss.model.text import counted, shown
from fkss.proof import trust
from fkss.result import Result
from fkss.solver.demands import MostSets

_MAX_NAMES = 1000
_MAX_ELEMENTS = 5


def print_selection(instance: Instance, result: Result, maximin: bool = False) -> None:
    """Print the selected sets, how many of them are in each group that has a quota, and the worst-off elements."""
    print(f"\nSelected {counted(result.size, 'set')} with {result.algo} in {result.runtime:.2f} s:")
    _print_names([shown(label) for label in result.labels[:_MAX_NAMES]])
    if result.size > _MAX_NAMES:
        print(f"  and {result.size - _MAX_NAMES} more; --json and --output give them all")
    if instance.quotas and instance.groups:
        counts = Counter(instance.groups[column] for column in result.selected)
        print("By group:")
        _print_names([f"{shown(group)}: {counts[group]}" for group in list(instance.quotas)[:_MAX_NAMES]])
    loads = instance.loads(result.selected)
    if len(loads):
        heading = "Least served" if maximin else "Most burdened"
        worst = worst_first(loads, maximin)[:_MAX_ELEMENTS]
        print(f"\n{heading} agents ({np.sum(loads == loads[worst[0]])} at {shown(loads[worst[0]])}):")
        print_table([[instance.element_labels[u], loads[u]] for u in worst])


def print_value(result: Result, maximin: bool) -> None:
    """Print the result's value, if it has a selection, and the bound on the optimum."""
    if result.size:
        print(f"\nValue: {shown(result.value)} (the {'smallest' if maximin else 'largest'} load)")
    print(f"Upper bound: {shown(result.upper_bound)}" if maximin else f"Lower bound: {shown(result.lower_bound)}")


def verdict(instance: Instance, result: Result, maximin: bool) -> list[str]:
    """Return sentences on whether the value is proven optimal, who checked the bound, and how ties were broken."""
    own_bound = result.upper_bound if maximin else result.lower_bound
    if result.status == "optimal":
        rivals = f"{allowed(instance, 'selection')} of {counted(instance.k, 'set')}"
        sentences = [f"This is proven best: no {rivals} does better.", *what_allowed_means(instance)]
    elif not result.size:
        cause = "before it was interrupted" if result.interrupted else "in time; raise --time-limit, or use --algo auto"
        sentences = [f"There is no answer: {result.algo} found no selection {cause}."]
    elif result.status == "short":
        sentences = [f"This is no solution: it has only {result.size} of the {instance.k} sets asked for."]
    else:
        between = " and ".join(map(shown, sorted([own_bound, result.value])))
        sentences = [f"This is not proven best: the optimum lies between {between}."]
    sentences.append(_on_basis(result.bound_basis))
    if (guarantee := result.details.get("guarantee")) is not None:
        chance = "certainty" if result.details.get("guarantee_probability") == 1 else "high probability"
        sentences.append(f"This rounding's guarantee is about {guarantee:.4g}, and holds with {chance}.")
    if result.claimed_by and result.status != "optimal" and result.claimed_bound != own_bound:
        sentences.append(
            f"{trust.SOLVER_NAMES.get(result.claimed_by, result.claimed_by)} claims a bound of "
            f"{shown(result.claimed_bound)}. That does not count: it is sometimes wrong with numbers like these."
        )
    return sentences + _on_ties(instance, result)


def verdict_on_most_sets(instance: Instance, answer: MostSets, max_load: float) -> list[str]:
    """Return sentences that say how many sets fit within `max_load`, and whether that is proven to be the most.

    `instance.k` must be the smallest feasible number of sets, since the text quotes it if no selection fits.
    """
    size = answer.result.size if answer.result else 0
    sentences = [f"Most sets found with every load within {shown(max_load)}: {size}"]
    if size < answer.most:
        sentences.append(f"This is not proven best: up to {answer.most} might fit.")
    elif size == 0 and instance.scaled.partition.least.any():
        rules = "quotas and included sets" if len(instance.included) else "quotas"
        sentences.append(f"No allowed selection fits: the {rules} need at least {counted(instance.k, 'set')}.")
    elif has_rules(instance):
        sentences += ["This is proven best: no allowed selection of more sets fits.", *what_allowed_means(instance)]
    else:
        sentences.append("This is proven best: no more can fit.")
    return [*sentences, _on_basis(answer.basis), *(_on_ties(instance, answer.result) if answer.result else [])]


def question_on(result: Result, maximin: bool) -> str:
    """Return the question that introduces the explanation of the result's bound, such as "Why not lower?"."""
    if result.status == "optimal":
        return f"Why not {'higher' if maximin else 'lower'}?"
    return f"Why not above {shown(result.upper_bound)}?" if maximin else f"Why not below {shown(result.lower_bound)}?"


def print_explanation(question: str, explanation: str) -> None:
    """Print the question and its explanation, wrapped to the terminal. Print nothing if the explanation is empty."""
    if explanation:
        text = f"{question} {explanation}"
        print("", textwrap.fill(text, shutil.get_terminal_size().columns, break_long_words=False), sep="\n")


def print_warnings(notes: Sequence[str]) -> None:
    """Print the warnings about the input file (`notes`) a second time, below the answer.

    They were first printed when the file was read, and may have scrolled away. They matter because the answer is right
    only if the file was read as the user intended.
    """
    if notes:
        print("\nThe answer depends on how the file was read. Check these notes before you rely on it:")
        for note in notes:
            print(f"  - {shown(note)}")


def print_curve(rows: Sequence[Sequence[object]], demands: Sequence[int], results: Sequence[Result]) -> None:
    """Print the table of results for a range of k, where `demands` holds the k of each result.

    Below it, say for each k whether fkss checked the bound or took it on trust, and whether the selection is proven to
    be the fairest of those with the same value.
    """
    print(f"\nThe largest load for {counted(len(results), 'value')} of k:")
    print_table(rows)
    demands_by_basis = defaultdict(list)
    for k, result in zip(demands, results, strict=True):
        demands_by_basis[result.bound_basis].append(str(k))
    for basis, listed in demands_by_basis.items():
        print(f"For k = {', '.join(listed)}, the bound {shown(trust.explained(basis))}.")
    if any("ties_proven" in result.details for result in results):
        unproven = [str(k) for k, each in zip(demands, results, strict=True) if not each.details.get("ties_proven")]
        print(
            f"The tie-break is not proven for k = {', '.join(unproven)}." if unproven else "Each tie-break is proven."
        )


def _on_basis(basis: str) -> str:
    """Return a sentence on who vouches for a bound, such as "The bound was checked by fkss."

    `basis` is the value of `Result.bound_basis`.
    """
    return f"The bound {shown(trust.explained(basis))}."


def _on_ties(instance: Instance, result: Result) -> list[str]:
    """Return a one-item list with a sentence on whether the selection is proven fairest among those of equal value.

    Fairest means best in the leximin order. The list is empty if the solver did not break ties.
    """
    if "ties_proven" not in result.details or result.status == "short":
        return []
    if result.details["ties_proven"]:
        rival = allowed(instance, "selection")
        return [f"The tie-break is proven: no {rival} with this value is fairer to the other agents."]
    return ["The tie-break is not proven: this is the fairest to the other agents that was found."]


def _print_names(names: Sequence[str]) -> None:
    """Print names with commas between them, wrapped to the terminal. No name is split across lines."""
    width = shutil.get_terminal_size().columns
    line = " "
    for index, name in enumerate(names, start=1):
        if len(line) + len(name) + 2 > width and line != " ":
            print(line)
            line = " "
        line += f" {name}{',' if index < len(names) else ''}"
    print(line)
