"""Explains in a few sentences why the value cannot be better, by naming the elements and sets behind the bound."""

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
from fkss.proof.certificate import dual_costs, min_mean_load, proven_bound
from fkss.result import Result, is_better

_MAX_NAMED = 6
# An argument about more elements than this explains nothing to a reader.
_MAX_ELEMENTS = 60
_SECONDS_FOR_DUALS = 0.2
_MAX_INCIDENCES_FOR_DUALS = 500_000
# The search for a shorter proof is limited in tries, and in incidences visited. Each try visits every incidence once.
_MAX_TRIES, _MAX_VISITS = 150, 20_000_000


class _Argument(NamedTuple):
    """A short proof of a lower bound on the largest load, from LP dual values `y` on a few `elements`.

    The proof has two cases. A selection that uses only `allowed` sets gives the `elements` such a high average load,
    weighted by `y`, that one of them bears at least `bound`. Any other selection has a set that alone causes a load of
    at least `bound`. A maximin problem is converted to minimax first, and the numbers refer to the converted problem.
    """

    elements: Ints
    y: Floats
    """A dual value for every element of the instance, which is 0 outside `elements`."""
    allowed: Flags
    bound: float


def explain(instance: Instance, result: Result, maximin: bool = False) -> str:
    """Explain in a few sentences why no selection can beat the result's bound. Return "" if there is nothing to say.

    The explanation is a short proof whose numbers are recomputed from the instance. If it proves only a weaker bound
    than the result's, the text says so.
    """
    claimed = result.upper_bound if maximin else result.lower_bound
    if result.status == "short" or instance.n_elements == 0 or (claimed == 0 and not maximin):
        return ""
    if not maximin and (sentence := _by_fixed_loads(instance, result)):
        return sentence
    if maximin and (most := instance.loads(np.delete(np.arange(instance.n_sets), instance.excluded))).min() <= claimed:
        names = _names(instance.element_labels, np.flatnonzero(most == most.min()))
        sets = "every set that is not excluded" if len(instance.excluded) else "every set"
        return f"Even if {sets} were selected, {names} would get only {shown(most.min())}."
    explainer = _Explainer(instance, maximin)
    sentence, explained = explainer.best_explanation(result)
    if not is_better(explained, claimed, maximin):
        return sentence
    if not sentence:
        return f"No short explanation was found for the bound of {shown(claimed)}."
    return f"{sentence} A longer argument {'lowers' if maximin else 'raises'} the bound to {shown(claimed)}."


def _by_fixed_loads(instance: Instance, result: Result) -> str:
    """Explain the lower bound by an element whose load reaches it before any choice is made.

    Such a load comes from the element's base load, and from the sets that the user forced into the selection. Return ""
    if there is no such element.
    """
    what = "value" if result.status == "optimal" else "lower bound"
    if instance.base_loads.max() >= result.lower_bound:
        worst = np.flatnonzero(instance.base_loads == instance.base_loads.max())
        names, load = _names(instance.element_labels, worst), shown(instance.base_loads.max())
        return f"A base load alone explains the {what}: {names} would bear {load} even if no set were selected."
    loads = instance.loads(instance.included)
    if len(instance.included) and loads.max() >= result.lower_bound:
        element = int(loads.argmax())
        sets = _names(instance.set_labels, np.intersect1d(instance.scaled.sets_of(element), instance.included))
        name, load = shown(instance.element_labels[element]), shown(loads.max())
        return f"The included sets alone explain the {what}: with {sets}, {name} already bears {load}."
    return ""


class _Explainer:
    """Searches for a short proof of a result's bound, and puts that proof into sentences for the user.

    The search always works on a minimax problem. A maximin problem is first transformed into the minimax problem of
    choosing which sets to leave out.
    """

    def __init__(self, instance: Instance, maximin: bool) -> None:
        self._instance = instance
        self._goal = Maximin(instance.scaled, keeps_each_load=True) if maximin else Minimax(instance.scaled)
        self._transformed = self._goal.transformed
        self._tries_left = max(min(_MAX_TRIES, _MAX_VISITS // (instance.n_incidences + 5 * instance.n_sets)), 3)

    def best_explanation(self, result: Result) -> tuple[str, float]:
        """Return the text of the strongest short proof found, and the bound that it proves for the user's problem.

        Three kinds of proof are tried in turn: one element bears a high load under every selection; every selection has
        a set that alone causes a high load; LP duals show a high average load on several elements. The text is empty if
        none of them proves anything.
        """
        transformed, maximin = self._transformed, self._goal.is_maximin
        claimed = result.upper_bound if maximin else result.lower_bound
        everything = np.ones(transformed.n_sets, dtype=bool)
        worst_first = np.argsort(-transformed.float_loads(self._goal.selection(result.selected)), kind="stable")
        singles = (self._argument([u], [1.0], everything) for u in worst_first[: 1 + self._tries_left // 10])
        best = max(singles, key=lambda argument: argument.bound)
        if is_better(self._to_user(best.bound), claimed, maximin):
            if not maximin and self._to_user(transformed.singleton_bound) >= claimed:
                return self._by_heavy_sets(), self._to_user(transformed.singleton_bound)
            if (from_lp := self._lp_argument(result)) is not None and from_lp.bound > best.bound:
                smallest = self._smallest(from_lp)
                best = smallest if len(smallest.elements) <= _MAX_ELEMENTS else best
        if best.bound <= 0:
            return "", self._to_user(0.0)
        return self._in_words(best), self._to_user(best.bound)

    def _to_user(self, bound: float) -> float:
        """Convert a lower bound of the internal, rescaled minimax problem to a bound for the user's own problem."""
        return self._instance.scaled.unit.to_user(self._goal.bound(bound))

    def _argument(self, elements: Sequence[int] | Ints, duals: Sequence[float] | Floats, allowed: Flags) -> _Argument:
        """Compute the lower bound that these LP duals prove if only the `allowed` sets may be selected.

        Each call uses up one of the search's limited tries. The bound comes from the duals alone, even if a single
        heavy set would give a higher one; `_by_heavy_sets` explains bounds of that kind.
        """
        self._tries_left -= 1
        transformed, y = self._transformed, np.zeros(self._transformed.n_elements)
        y[elements] = duals
        rounded_mean = transformed.unit.round_up(min_mean_load(transformed, y, allowed))
        return _Argument(np.asarray(elements), y, allowed, min(rounded_mean, proven_bound(transformed, y, allowed)))

    def _lp_argument(self, result: Result) -> _Argument | None:
        """Build a proof of a lower bound from the LP's duals, or return None if there are no usable duals.

        The proof lists its elements by decreasing dual value. The duals are those stored in `result.certificate`, or
        else come from a short run of the first-order LP solver.
        """
        transformed = self._transformed
        if result.certificate is not None and not self._goal.is_maximin:
            y, threshold = result.certificate.y, result.certificate.threshold
            allowed = transformed.unit.all_to_user(transformed.singleton_values) <= threshold
        elif transformed.n_incidences <= _MAX_INCIDENCES_FOR_DUALS and 0 < transformed.k < transformed.n_sets:
            # Imported here because they load numba, which the other explanations do not need.
            from fkss.methods.lp.first_order import FirstOrder  # noqa: PLC0415
            from fkss.methods.lp.thresholds import ThresholdSearch  # noqa: PLC0415

            search, deadline = ThresholdSearch(transformed, FirstOrder(transformed)), clock.now() + _SECONDS_FOR_DUALS
            for _ in search.narrow(0.001):
                if clock.now() > deadline:
                    break
            y, allowed = search.y, transformed.singleton_values <= search.threshold
        else:
            return None
        if not y.any() or not transformed.partition.restricted(np.flatnonzero(allowed), np.empty(0, int)).is_feasible():
            return None
        largest_first = np.argsort(-y, kind="stable")[: np.count_nonzero(y)]
        return self._argument(largest_first, y[largest_first], allowed)

    def _smallest(self, whole: _Argument) -> _Argument:
        """Shorten `whole`, a proof of a lower bound by LP duals, to as few elements as still prove that bound.

        A simpler proof is preferred if it is as strong: one whose duals are all equal, or one that needs no separate
        case for heavy sets.
        """
        # Unless loads are multiples of a common step, accept 99% of the bound: the last 1% would need every element.
        wanted = whole.bound if self._transformed.unit.integral else 0.99 * whole.bound
        best = next((each for each in self._prefixes(whole) if each.bound >= wanted), whole)
        for element in best.elements[::-1] if len(best.elements) <= self._tries_left else ():
            kept = best.elements[best.elements != element]
            if len(kept) and (fewer := self._argument(kept, best.y[kept], best.allowed)).bound >= wanted:
                best = fewer
        plain = self._argument(best.elements, best.y[best.elements], np.ones_like(best.allowed))
        return plain if plain.bound >= wanted else best

    def _prefixes(self, whole: _Argument) -> Iterator[_Argument]:
        """Yield shortened versions of the dual proof `whole` that keep only its first n elements, for growing n.

        Each n is tried twice: with all duals equal, and then with the duals that `whole` has.
        """
        sizes = np.unique(np.geomspace(1, len(whole.elements), max(self._tries_left // 5, 1)).round().astype(int))
        for size in sizes:
            for duals in (np.ones(size), whole.y[whole.elements[:size]]):
                yield self._argument(whole.elements[:size], duals, whole.allowed)

    def _any_choice(self) -> str:
        """Return the subject of a claim about all selections, such as "Any allowed choice of 5 sets"."""
        return f"Any {rules.allowed(self._instance, 'choice')} of {counted(self._instance.k, 'set')}"

    def _by_heavy_sets(self) -> str:
        """Return sentences that say that every selection has a set that alone causes a load as high as the bound.

        The last sentence names one such set as an example.
        """
        instance, transformed = self._instance, self._transformed
        lightest = transformed.lightest_selection()
        column = int(lightest[transformed.singleton_values[lightest].argmax()])
        loads = instance.loads([column])
        load, agent = shown(loads.max()), shown(instance.element_labels[int(loads.argmax())])
        return (
            f"{self._any_choice()} contains a set that alone takes someone's load to {load} or more. "
            f"For example, {shown(instance.set_labels[column])} takes the load of {agent} to {load}."
        )

    def _in_words(self, argument: _Argument) -> str:
        """Put a proof of a bound by LP duals into sentences for the user.

        They say which sets are ruled out at once, what load any selection of the other sets must cause, and why.
        """
        maximin = self._goal.is_maximin
        sentences, choice = [], self._any_choice()
        if not argument.allowed.all():
            alone = self._bound_text(float(self._transformed.singleton_values[~argument.allowed].min()))
            if maximin:
                sentences.append(f"Keep each set without which someone gets at most {alone}.")
                choice += " that keeps them"
            else:
                sentences.append(f"Leave out the sets that alone take someone's load to {alone} or more.")
                choice += " from the rest"
        is_few = len(argument.elements) <= _MAX_NAMED + 1
        agents = _names(self._instance.element_labels, np.sort(argument.elements) if is_few else argument.elements)
        limit = f"{'at most' if maximin else 'at least'} {self._bound_text(argument.bound)}"
        if len(argument.elements) == 1:
            sentences.append(f"{choice} leaves {agents} with a load of {limit}.")
        else:
            sentences += [f"{choice} leaves one of {agents} with a load of {limit}.", self._on_the_average(argument)]
        return " ".join(sentences + self._on_the_sets(argument, agents))

    def _bound_text(self, bound: float) -> str:
        """Format a lower bound of the internal minimax problem as text, converted to the user's objective and scale.

        Unless all loads are whole multiples of a common step, the bound is rounded in the direction that keeps it
        valid.
        """
        value = self._to_user(bound)
        return shown(value if self._instance.scaled.unit.integral else _rounded(value, up=self._goal.is_maximin))

    def _on_the_average(self, argument: _Argument) -> str:
        """Return the sentence that justifies a bound by the average load of the elements in `argument`.

        An example is "That is because their average load is at least 2.5, and every load is a whole number."
        """
        maximin, unit = self._goal.is_maximin, self._instance.scaled.unit
        mean = min(min_mean_load(self._transformed, argument.y, argument.allowed), argument.bound)
        mean = _rounded(self._to_user(mean), up=maximin)
        has_equal_duals = np.ptp(argument.y[argument.elements]) == 0
        average = "their average load" if has_equal_duals else "a weighted average of their loads"
        sentence = f"That is because {average} is {'at most' if maximin else 'at least'} {shown(mean)}"
        step = unit.to_user(1.0)
        if unit.integral and 0 < abs(self._to_user(argument.bound) - mean) < step:
            sentence += f", and every load is {'a whole number' if step == 1 else f'a multiple of {shown(step)}'}"
        return f"{sentence}."

    def _on_the_sets(self, argument: _Argument, agents: str) -> list[str]:
        """Return sentences on which sets burden the elements in `argument`, to show why their load cannot be avoided.

        One sentence says how many sets avoid all these elements, if fewer than k do. Another names the sets that burden
        them in the selection that is best for them. Sets that `argument` has ruled out are ignored. `agents` is the
        elements' names as text.
        """
        instance, transformed, maximin = self._instance, self._transformed, self._goal.is_maximin
        prices = dual_costs(transformed, argument.y, argument.allowed)
        chosen = self._goal.selection(transformed.partition.cheapest(prices))
        reaches = (argument.y > 0) @ instance.burdens > 0  # a set of weight 0 reaches nobody
        if not reaches[chosen].any():
            return []
        sentences = []
        is_single = len(argument.elements) == 1
        n_avoiding = int(np.sum(~reaches & argument.allowed))
        if not maximin and n_avoiding < instance.k:
            noun = "set" if argument.allowed.all() else "remaining set"
            few = f"Only {counted(n_avoiding, noun)}" if n_avoiding else f"No {noun}"
            sentences.append(f"{few} {'avoid' if n_avoiding > 1 else 'avoids'} {agents if is_single else 'them all'}.")
        sets = _names(instance.set_labels, np.sort(chosen[reaches[chosen]]))
        better = f"is better for {agents}" if is_single else f"has a {'higher' if maximin else 'lower'} average"
        return [*sentences, f"No such choice {better} than one with {sets}."]


def _names(labels: Sequence[Hashable], places: Ints) -> str:
    """List the labels at these indices, as in "a, b and c" or "a, b and 7 more"."""
    return listed([shown(labels[place]) for place in places[: _MAX_NAMED + 1].tolist()], len(places), _MAX_NAMED)


def _rounded(bound: float, up: bool) -> float:
    """Round a bound to five significant digits, in the direction (`up` or down) that keeps it valid.

    The bound is first rounded to 13 digits in the usual way, since any later digits are only a safety margin against
    floating-point error.
    """
    return float(Context(5, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(f"{bound:.13g}"))
