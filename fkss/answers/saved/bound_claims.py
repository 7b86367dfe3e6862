"""Rechecks the bounds in a saved answer: on the optimal value, and on how many sets fit within a load limit."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fkss.answers.advice.rules import has_rules
from fkss.answers.saved.document import Answer
from fkss.answers.saved.proofs import SavedProof, decoded
from fkss.arrays import NO_SETS, Ints
from fkss.errors import InputError
from fkss.model import checks
from fkss.model.burdens import Burdens
from fkss.model.goals import Maximin
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.model.text import counted, shown
from fkss.proof import trust
from fkss.proof.certificate import Certificate
from fkss.proof.checker.proof import check
from fkss.proof.checker.records import Derivation, Duals, Laminar, PathsAndCycles
from fkss.result import is_better

# Saved duals may prove a bound that is lower than stated by this fraction, because saving can round them. A larger gap
# makes the answer false. Only the bound that the duals really prove counts as rechecked.
_CERTIFICATE_TOLERANCE = 1e-9
_ARGUMENTS = {
    Duals: "proof's duals",
    PathsAndCycles: "proof's paths and cycles",
    Laminar: "proof's nested sets",
    Derivation: "proof's inequalities",
}


class FalseAnswer(Exception):
    """The error that is raised when a check shows that something in a saved answer is false."""


class Rechecked(NamedTuple):
    """The outcome of rechecking a saved bound: the `bound` that could be proven, and a `finding` to tell the user."""

    bound: float
    finding: str
    unchecked: str | None = None
    """Text that says which part of the bound could not be rechecked, and which solver must be trusted for it."""

    @property
    def text(self) -> str:
        """The report for the user: what was checked, and on a second line anything that could not be checked."""
        return "\n".join(filter(None, [self.finding, self.unchecked and f"Not checked: {self.unchecked}"]))


def recheck_bound(instance: Instance, answer: Answer, value: float, asks_most_sets: bool) -> Rechecked:
    """Recheck a saved answer's bound on the optimum, and return the bound that can be proven, which may be weaker.

    The bound is a lower one under minimax, and an upper one under maximin. `value` is the exact value of the saved
    selection. Set `asks_most_sets` if the user asked for the most sets within a load limit: the returned message then
    says that the selection is compared only with others of the same size.

    Raise FalseAnswer if the bound contradicts the answer's value or status, or if its saved LP duals or proof are
    wrong.
    """
    maximin = answer.get("objective") == "maximin"
    name = "upper_bound" if maximin else "lower_bound"
    claimed = checks.amount(name, answer.get(name))
    says_optimal = answer["status"] == "optimal" and "max_load" not in answer
    if is_better(value, claimed, maximin) or (says_optimal and claimed != value):
        raise FalseAnswer(
            f"the status {answer['status']!r} and the bound {shown(claimed)} do not fit the value {shown(value)}"
        )

    proven = _by_singletons(instance, maximin)
    source = "burdens alone" if "burdens" in instance.conditions else "weights alone"
    if not maximin and "shares" in answer:
        proven, source = max(proven, _by_certificate(instance, answer, claimed, value)), "certificate"
    if "proof" in answer:
        saved = decoded(answer["proof"])
        by_proof = _by_proof(instance, answer, saved, maximin)
        if is_better(proven, by_proof, maximin):
            has_trees = isinstance(saved.proof.argument, Derivation) and saved.proof.argument.trees
            proven, source = by_proof, "search tree" if has_trees else _ARGUMENTS[type(saved.proof.argument)]

    for_k = f" among those of {counted(instance.k, 'set')}" if asks_most_sets else ""
    if not is_better(proven, value, maximin):
        finding = f"OK: the bound {shown(proven)} follows from the {source}, so the selection is proven best{for_k}."
        return Rechecked(proven, finding)
    if not is_better(proven, claimed, maximin):
        finding = f"OK: the whole bound of {shown(claimed)} follows from the {source}."
        return Rechecked(proven, f"{finding} The selection is not proven best{for_k}.")
    rest = f"the rest of the bound, {'down' if maximin else 'up'} to {shown(claimed)}."
    resting_on = _resting_on(instance, answer, answer.get("bound_basis"), answer.get("bound_by"))
    return Rechecked(proven, f"OK: a bound of {shown(proven)} follows from the {source}.", f"{rest} {resting_on}")


def recheck_most_sets(instance: Instance, answer: Answer, n_selected: int, max_load: float) -> Rechecked:
    """Recheck a saved answer's upper bound on how many sets can be selected with no load above `max_load`.

    Return the bound that can be proven. `max_load` may differ from the limit that the answer was solved for.
    """
    own_load = answer.get("max_load", -math.inf)
    claimed = checks.whole("k_upper_bound", answer["k_upper_bound"]) if "max_load" in answer else n_selected
    if claimed < n_selected or (answer["status"] == "optimal" and claimed > instance.k and "max_load" in answer):
        raise FalseAnswer(
            f"the status {answer['status']!r} and the bound of {claimed} sets do not fit {n_selected} sets"
        )
    max_sets = int(instance.scaled.partition.most.sum())
    among = " in any allowed selection" if has_rules(instance) else ""
    claim = f"no more than {claimed} sets fit within the load{among}."
    if claimed < max_sets:
        one_more = instance.with_k(claimed + 1)
        min_load = _by_singletons(one_more, maximin=False)
        if "k_proof" in answer:
            min_load = _by_proof(one_more, answer, decoded(answer["k_proof"]), maximin=False)
            if min_load <= min(own_load, max_load):
                raise FalseAnswer(f"the proof for {claimed + 1} sets shows only a load of {shown(min_load)}")
        if min_load <= max_load:
            resting_on = _resting_on(instance, answer, answer.get("k_bound_basis"), answer.get("k_bound_by"))
            if max_load > own_load:
                resting_on = f"The answer was not solved for a load of {shown(max_load)}."
            return Rechecked(max_sets, "", f"that {claim} {resting_on}")
    return Rechecked(min(claimed, max_sets), f"OK: {claim}")


def _by_singletons(instance: Instance, maximin: bool) -> float:
    """Return a simple bound on the optimum that follows from the instance alone, with no saved proof.

    Under minimax, it is the load that some set of every selection causes on its own. Under maximin, the same reasoning
    is applied to the sets that are left out. If all sets must be selected, it is the exact value.
    """
    scaled = instance.scaled
    if scaled.k == scaled.n_sets:
        return scaled.unit.to_user(scaled.value(np.arange(scaled.n_sets), maximin))
    if maximin:
        goal = Maximin(scaled)
        return scaled.unit.to_user(goal.bound(goal.transformed.singleton_bound))
    return scaled.unit.to_user(scaled.singleton_bound)


def _by_certificate(instance: Instance, answer: Answer, claimed: float, value: float) -> float:
    """Return the lower bound that the answer's saved LP duals prove.

    Raise FalseAnswer if the duals are not valid, or prove less than the answer says that they do.
    """
    threshold = answer.get("threshold")
    y = np.zeros(instance.n_elements)
    y[positions(answer["agents"], instance.element_labels, "agent")] = answer["shares"]
    try:
        proven = Certificate(y, math.inf if threshold is None else threshold).bound(instance)
    except InputError as error:
        raise FalseAnswer(str(error)) from None
    promised = answer.get("certified", 0.0)
    if answer.get("bound_by") in ("relaxation", "floor") and "max_load" not in answer:
        promised = max(promised, claimed)
    if promised > value or proven < promised * (1 - _CERTIFICATE_TOLERANCE):
        raise FalseAnswer(f"the certificate should prove {shown(promised)}, but proves only {shown(proven)}")
    return proven


def _by_proof(instance: Instance, answer: Answer, saved: SavedProof, maximin: bool) -> float:
    """Check a saved proof against the instance, and return the bound that it proves. Raise FalseAnswer if it fails."""
    if (saved.proof.form != "minimax") != maximin:
        raise FalseAnswer("the proof is for the other objective")
    elements = _order(answer["agents"], instance.element_labels, "agent")
    sets = _order(saved.sets, instance.set_labels, "set")
    try:
        check(saved.proof, _in_order(instance.scaled, elements, sets))
    except InputError as error:
        raise FalseAnswer(str(error)) from None
    return saved.proof.claim


def _in_order(scaled: ScaledInstance, elements: Ints, sets: Ints) -> ScaledInstance:
    """Return the instance with its elements and sets in the given order.

    A saved proof refers to elements and sets by index, and the user may have reordered the instance file since the
    proof was made. This function restores the order that the proof expects.
    """
    if np.all(np.diff(elements) > 0) and np.all(np.diff(sets) > 0):
        return scaled
    burdens = Burdens.from_matrix(scaled.burdens.matrix()[elements][:, sets].sorted_indices())
    return ScaledInstance(burdens, scaled.base_loads[elements], scaled.partition.restricted(sets, NO_SETS), scaled.unit)


def positions(names: Sequence[Hashable], labels: Sequence[Hashable], what: str) -> Ints:
    """Look up `names` from a saved answer among the instance's `labels`, and return their indices.

    Raise FalseAnswer if a name is unknown or repeated. The name "7" also matches the label 7, since CSV and Excel
    answers store every name as text. `what` is the noun for error messages: "set", or "agent" for an element.
    """
    if len(names) == len(labels) and list(names) == list(labels):
        return np.arange(len(labels))
    index = {str(label): at for at, label in enumerate(labels)} | {label: at for at, label in enumerate(labels)}
    for name in names:
        if name not in index:
            raise FalseAnswer(f"the answer names the {what} {name!r}, which is not in the instance")
    found = np.array([index[name] for name in names], dtype=np.int64)
    if len(np.unique(found)) < len(found):
        raise FalseAnswer(f"the answer names the {what} {labels[int(np.bincount(found).argmax())]!r} twice")
    return found


def _order(names: Sequence[Hashable], labels: Sequence[Hashable], what: str) -> Ints:
    """Look up the `names` saved with a proof among the instance's `labels`, and return their indices.

    Raise FalseAnswer unless every label is named exactly once.
    """
    if len(names) != len(labels):
        raise FalseAnswer(f"the proof is for {len(names)} {what}s, but the instance has {len(labels)}")
    return positions(names, labels, what)


def _resting_on(instance: Instance, answer: Answer, basis: str | None, bound_by: str | None) -> str:
    """Return a sentence that tells the user which solver they must trust for a bound that could not be rechecked.

    Both `basis` and `bound_by` come from the saved answer. `basis` says whether fkss checked the bound or took it on
    trust, and is None in answers from the first release. `bound_by` names the method that found the bound.
    """
    source = str(bound_by or answer.get("algo"))
    solver = trust.SOLVER_BEHIND.get(source)
    if basis is None and solver and not trust.is_in_tested_range(solver, instance.scaled.load_units):
        return f"That is only {trust.SOLVER_NAMES[solver]}'s claim, and may be false at these numbers. Solve again."
    if basis in (None, trust.CHECKED):
        return f"That rests on the solver ({shown(source)}), and no proof of it was saved (see --proof)."
    return f"That {shown(trust.explained(basis))}."
