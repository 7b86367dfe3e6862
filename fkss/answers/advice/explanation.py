"""Why the value cannot be better, in a sentence that names the few elements and sets behind the bound."""

from collections.abc import Hashable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NamedTuple

import numpy as np

from fkss import clock
from fkss.answers.advice import rules
from fkss.arrays import Flags, Floats, Ints
from fkss.model.goals import Maximin, Minimax
from fkss.model.instance import Instance
from fkss.model.text import counted, listed, shown
from fkss.proof.certificate import least_mean_load, prices_of_proof, proven_bound
from fkss.result import Result, is_better

_MAX_NAMED = 6
# An argument about more elements than this explains nothing to a reader.
_MAX_IN_A_REASON = 60
_SECONDS_FOR_DUALS = 0.2
_MAX_INCIDENCES_FOR_DUALS = 500_000
# Each try at a smaller argument is a pass over the incidences.
_MAX_TRIES, _MAX_VISITS = 150, 20_000_000


class _Argument(NamedTuple):
    """Duals on a few elements, and what they prove in the posed instance."""

    elements: Ints
    shares: Floats
    allowed: Flags
    bound: float


def explain(instance: Instance, result: Result, maximin: bool = False) -> str:
    """It is empty if there is nothing to say. Every number in it is rechecked here, and none taken from the result."""
    claimed = result.upper_bound if maximin else result.lower_bound
    if result.status == "short" or instance.n_elements == 0 or (claimed == 0 and not maximin):
        return ""
    if not maximin and (sentence := _by_what_is_fixed(instance, result)):
        return sentence
    if maximin and (most := instance.loads(np.delete(np.arange(instance.n_sets), instance.excluded))).min() <= claimed:
        names = _names(instance.element_labels, np.flatnonzero(most == most.min()))
        return f"Even if every set that may be were selected, {names} would get only {shown(most.min())}."
    explainer = _Explainer(instance, maximin)
    sentence, explained = explainer.best_sentence(result)
    if not is_better(explained, claimed, maximin):
        return sentence
    if not sentence:
        return f"The bound of {shown(claimed)} has no short reason."
    return f"{sentence} A longer argument takes that {'down' if maximin else 'up'} to {shown(claimed)}."


def _by_what_is_fixed(instance: Instance, result: Result) -> str:
    ending = "sets the value" if result.status == "optimal" else "is the lower bound"
    if instance.base_loads.max() >= result.lower_bound:
        worst = np.flatnonzero(instance.base_loads == instance.base_loads.max())
        names, load = _names(instance.element_labels, worst), shown(instance.base_loads.max())
        return f"A base load alone {ending}: {names} would bear {load} even if no set were selected."
    loads = instance.loads(instance.included)
    if len(instance.included) and loads.max() >= result.lower_bound:
        element = int(loads.argmax())
        sets = _names(instance.set_labels, np.intersect1d(instance.scaled.sets_of(element), instance.included))
        name = shown(instance.element_labels[element])
        return f"What is included {ending}: with {sets}, {name} bears {shown(loads.max())} whatever else is selected."
    return ""


class _Explainer:
    def __init__(self, instance: Instance, maximin: bool) -> None:
        self._instance = instance
        self._goal = Maximin(instance.scaled, keeps_each_load=True) if maximin else Minimax(instance.scaled)
        self._posed = self._goal.transformed
        self._tries_left = max(min(_MAX_TRIES, _MAX_VISITS // (instance.n_incidences + 5 * instance.n_sets)), 3)

    def best_sentence(self, result: Result) -> tuple[str, float]:
        """With the bound that it explains, on the user's scale."""
        posed, maximin = self._posed, self._goal.is_maximin
        claimed = result.upper_bound if maximin else result.lower_bound
        everything = np.ones(posed.n_sets, dtype=bool)
        worst_first = np.argsort(-posed.float_loads(self._goal.selection(result.selected)), kind="stable")
        singles = (self._argument([u], [1.0], everything) for u in worst_first[: 1 + self._tries_left // 10])
        best = max(singles, key=lambda argument: argument.bound)
        if is_better(self._true(best.bound), claimed, maximin):
            if not maximin and self._true(posed.singleton_bound) >= claimed:
                return self._by_heavy_sets(), self._true(posed.singleton_bound)
            if (duals := self._duals(result)) is not None and duals.bound > best.bound:
                smallest = self._smallest(duals)
                best = smallest if len(smallest.elements) <= _MAX_IN_A_REASON else best
        if best.bound <= 0:
            return "", self._true(0.0)
        return self._sentence(best), self._true(best.bound)

    def _true(self, posed_amount: float) -> float:
        return self._instance.scaled.unit.to_user(self._goal.bound(posed_amount))

    def _spread(self, elements: Sequence[int] | Ints, shares: Sequence[float] | Floats) -> Floats:
        y = np.zeros(self._posed.n_elements)
        y[elements] = shares
        return y

    def _argument(self, elements: Sequence[int] | Ints, shares: Sequence[float] | Floats, allowed: Flags) -> _Argument:
        """Its bound leaves out what the heaviest sets show by themselves, which has a sentence of its own."""
        self._tries_left -= 1
        posed, y = self._posed, self._spread(elements, shares)
        bound = min(posed.unit.round_up(least_mean_load(posed, y, allowed)), proven_bound(posed, y, allowed))
        return _Argument(np.asarray(elements), np.asarray(shares), allowed, bound)

    def _duals(self, result: Result) -> _Argument | None:
        posed = self._posed
        if result.certificate is not None and not self._goal.is_maximin:
            y, threshold = result.certificate.y, result.certificate.threshold
            allowed = posed.unit.all_to_user(posed.singleton_values) <= threshold
        elif posed.n_incidences <= _MAX_INCIDENCES_FOR_DUALS and 0 < posed.k < posed.n_sets:
            # These load the compiler, which an answer from a simpler argument does without.
            from fkss.methods.lp.first_order import FirstOrder  # noqa: PLC0415
            from fkss.methods.lp.thresholds import ThresholdSearch  # noqa: PLC0415

            search, deadline = ThresholdSearch(posed, FirstOrder(posed)), clock.now() + _SECONDS_FOR_DUALS
            for _ in search.narrow(0.001):
                if clock.now() > deadline:
                    break
            y, allowed = search.y, posed.singleton_values <= search.threshold
        else:
            return None
        if not y.any() or not posed.partition.restricted(np.flatnonzero(allowed), np.empty(0, int)).is_feasible():
            return None
        largest_first = np.argsort(-y, kind="stable")[: np.count_nonzero(y)]
        return self._argument(largest_first, y[largest_first], allowed)

    def _smallest(self, whole: _Argument) -> _Argument:
        """As few of its elements as prove the same, with equal shares and no set left aside if that will do."""
        # Without a common unit, the last per cent of the bound would take every element.
        wanted = whole.bound if self._posed.unit.integral else 0.99 * whole.bound
        best = next((each for each in self._prefixes(whole) if each.bound >= wanted), whole)
        for element in best.elements[::-1] if len(best.elements) <= self._tries_left else ():
            kept = best.elements != element
            if (
                kept.any()
                and (fewer := self._argument(best.elements[kept], best.shares[kept], best.allowed)).bound >= wanted
            ):
                best = fewer
        plain = self._argument(best.elements, best.shares, np.ones_like(best.allowed))
        return plain if plain.bound >= wanted else best

    def _prefixes(self, whole: _Argument) -> Iterator[_Argument]:
        sizes = np.unique(np.geomspace(1, len(whole.elements), max(self._tries_left // 5, 1)).round().astype(int))
        for size in sizes:
            for shares in (np.ones(size), whole.shares[:size]):
                yield self._argument(whole.elements[:size], shares, whole.allowed)

    def _any_selection(self) -> str:
        return f"Any {rules.allowed(self._instance, 'choice')} of {counted(self._instance.k, 'set')}"

    def _by_heavy_sets(self) -> str:
        instance, posed = self._instance, self._posed
        lightest = posed.lightest_selection()
        column = int(lightest[posed.singleton_values[lightest].argmax()])
        loads = instance.loads([column])
        return (
            f"{self._any_selection()} holds one that alone takes a load to {shown(loads.max())} or more, as "
            f"{shown(instance.set_labels[column])} does for {shown(instance.element_labels[int(loads.argmax())])}."
        )

    def _sentence(self, argument: _Argument) -> str:
        instance, posed, maximin = self._instance, self._posed, self._goal.is_maximin
        y = self._spread(argument.elements, argument.shares)
        is_few = len(argument.elements) <= _MAX_NAMED + 1
        agents = _names(instance.element_labels, np.sort(argument.elements) if is_few else argument.elements)
        verb, limit = ("gives", "at most") if maximin else ("leaves", "with at least")
        bound = self._true(argument.bound)
        bound_text = shown(bound) if instance.scaled.unit.integral else _rounded(bound, up=maximin)
        claim = f"{verb} {agents} {limit} {bound_text}"
        if len(argument.elements) > 1:
            average = "average" if np.ptp(argument.shares) == 0 else "a weighted average"
            mean = _rounded(self._true(min(least_mean_load(posed, y, argument.allowed), argument.bound)), up=maximin)
            claim = f"{verb} {agents} {limit} {mean} on {average}, and so one of them {limit} {bound_text}"
        if not argument.allowed.all():
            alone = (
                "lacks a set whose loss alone takes a load down" if maximin else "holds a set that alone takes a load"
            )
            claim = f"either {alone} to {bound_text}, or {claim}"

        return f"{self._any_selection()} {claim}.{self._on_the_sets(argument, agents)}"

    def _on_the_sets(self, argument: _Argument, agents: str) -> str:
        """Those of a choice that is best for the argument's elements, within the sets that it allows."""
        instance, posed = self._instance, self._posed
        y = self._spread(argument.elements, argument.shares)
        chosen = self._goal.selection(posed.partition.cheapest(prices_of_proof(posed, y, argument.allowed)))
        reaches = y @ instance.matrix > 0
        if not reaches[chosen].any():
            return ""
        sets = _names(instance.set_labels, np.sort(chosen[reaches[chosen]]))
        them = agents if len(argument.elements) == 1 else "them"
        n_avoiding = int(np.sum(~reaches & argument.allowed))
        no_choice = f"no {rules.allowed(instance, 'choice')}"
        if self._goal.is_maximin:
            sentence = f"{no_choice} does more for {them} than one with {sets}."
        elif n_avoiding < instance.k:
            few = f"only {counted(n_avoiding, 'set')} can avoid" if n_avoiding else "no set avoids"
            sentence = f"{few} {them}, and {no_choice} is gentler than one with {sets}."
        else:
            sentence = f"{no_choice} is gentler on {them} than one with {sets}."
        if argument.allowed.all():
            return f" {sentence[0].upper()}{sentence[1:]}"
        return f" {'With every such set' if self._goal.is_maximin else 'Without such a set'}, {sentence}"


def _names(labels: Sequence[Hashable], places: Ints) -> str:
    return listed([shown(labels[place]) for place in places[: _MAX_NAMED + 1].tolist()], len(places), _MAX_NAMED)


def _rounded(amount: float, up: bool) -> str:
    """To five digits, in the direction that keeps a bound true.

    The last three of a float's are only its safety margin.
    """
    return shown(float(Context(5, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(f"{amount:.13g}")))
