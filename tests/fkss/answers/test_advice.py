import itertools
import re
from collections import Counter

import numpy as np
import pytest

from fkss import Instance, solve
from fkss.answers.advice import exchanges
from fkss.answers.advice.distribution import load_rows
from fkss.answers.advice.exchanges import best_exchanges
from fkss.answers.advice.explanation import explain
from generators.random_bipartite import random_bipartite
from tests.helpers import burdens_of, meets_quotas, small_instance, sorted_loads, with_decided


def allowed(instance):
    return [s for s in itertools.combinations(range(instance.n_sets), instance.k) if meets_quotas(instance, s)]


NUMBER, NAMES = r"(\d+(?:\.\d+)?(?:e[+-]\d+)?)", r"(\d+(?:(?:, | and )\d+)*)"


def numbers_in(names):
    return [int(name) for name in re.findall(r"\d+", names)]


@pytest.mark.parametrize("maximin", [False, True])
def test_each_sentence_of_an_explanation_holds_for_every_selection(maximin):
    seen = Counter()
    sign = -1 if maximin else 1  # so that a higher load is always worse
    for seed in range(250):
        instance = small_instance(seed, quotas=seed % 3 == 0, base_loads=seed % 4 == 0, burdens=seed % 2)
        instance = with_decided(instance, seed) if seed % 7 == 0 else instance
        result = solve(instance, "brute_force", objective="maximin" if maximin else "minimax")
        text = explain(instance, result, maximin)
        claim = re.search(rf"leaves (?:one of )?{NAMES} with a load of at (?:least|most) {NUMBER}", text)
        if not claim:
            continue
        burdens, base_loads = burdens_of(instance), instance.base_loads[:, None]
        agents, bound = numbers_in(claim[1]), sign * float(claim[2])
        bound -= 1e-9 * abs(bound)
        selections, ruled_out = allowed(instance), set()
        if premise := re.search(rf"(?:someone's load to|someone gets at most) {NUMBER}", text):
            limit = sign * float(premise[1])
            alone = sign * (base_loads + (burdens.sum(axis=1, keepdims=True) - burdens if maximin else burdens))
            ruled_out = set(np.flatnonzero(alone.max(axis=0) >= limit - 1e-9 * abs(limit)))
            selections = [s for s in selections if (ruled_out <= set(s) if maximin else ruled_out.isdisjoint(s))]
            assert ruled_out, text
            assert limit >= bound, text
            seen["premise"] += 1
        loads = sign * (burdens[:, selections].sum(axis=2) + base_loads)[agents]
        assert loads.max(axis=0).min() >= bound, text
        seen["claim"] += 1
        means = loads.mean(axis=0)
        if average := re.search(rf"their average load is at (?:least|most) {NUMBER}", text):
            assert means.min() >= (sign - 1e-9) * float(average[1]), text
            seen["average"] += 1
        if step := re.search(rf"every load is a (?:whole number|multiple of {NUMBER})", text):
            multiples = np.hstack([burdens, base_loads]) / float(step[1] or 1)
            assert np.allclose(multiples, np.rint(multiples)), text
        if few := re.search(r"(?:No|Only (\d+)) (?:remaining )?sets? avoid", text):
            assert len(set(np.flatnonzero(~burdens[agents].any(axis=0))) - ruled_out) == int(few[1] or 0), text
        if (example := re.search(rf"than one with {NAMES}\.", text)) and "weighted" not in text:
            with_them = [set(numbers_in(example[1])) <= set(s) for s in selections]
            assert means[with_them].min() == pytest.approx(means.min()), text
            seen["example"] += 1
    assert seen["claim"] > 40
    assert seen["example"] > 30
    assert seen["average"] > 3
    assert seen["premise"] > 0


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        (
            {},
            "Any choice of 2 sets leaves one of x, y and z with a load of at least 2. That is because their average "
            "load is at least 1.3333, and every load is a whole number. No set avoids them all.",
        ),
        (
            {"base_loads": {"far": 5}},
            "A base load alone explains the value: far would bear 5 even if no set were selected.",
        ),
        (
            {"include": ["a", "b"]},
            "The included sets alone explain the value: with a and b, y already bears 2.",
        ),
        ({"exclude": ["a"]}, "Any allowed choice of 2 sets leaves z with a load of at least 2."),
    ],
)
def test_the_few_agents_and_sets_behind_the_bound_are_named(more, expected):
    sets = {"a": ["x", "y", "p"], "b": ["y", "z", "q"], "c": ["z", "x", "r"]}
    instance = Instance.from_sets(sets, 2, **more)
    assert expected in explain(instance, solve(instance))


def test_the_sets_that_an_explanation_names_are_among_those_that_it_has_not_set_aside():
    instance = Instance.from_burdens(
        [[3, 5, 0, 0], [0, 7, 0, 8]], 3, set_labels=list("ABCD"), element_labels=["p", "q"]
    )
    # D spares p too, but takes q to 8.
    assert explain(instance, solve(instance)) == (
        "Leave out the sets that alone take someone's load to 8 or more. Any choice of 3 sets from the rest leaves p "
        "with a load of at least 8. Only 1 remaining set avoids p. "
        "No such choice is better for p than one with A and B."
    )


def test_an_explanation_owns_up_to_what_it_leaves_unexplained():
    # Any two of the six edges of K4 share a vertex or a perfect matching, but the relaxation sees no need for that.
    edges = list(itertools.combinations(range(4), 2))
    instance = Instance.from_sets([[pair for pair in edges if v in pair] for v in range(4)], 2)
    assert explain(instance, solve(instance)).endswith("A longer argument raises the bound to 2.")


@pytest.mark.parametrize("maximin", [False, True])
def test_the_exchanges_are_the_fairest_of_their_size(maximin):
    helped = 0
    for seed in range(80):
        instance = small_instance(seed, quotas=seed % 2, burdens=seed % 3 == 0)
        plan = np.array(allowed(instance)[-1])
        expected, to_beat = [], sorted_loads(instance, plan, maximin)
        for size in (1, 2):
            near = [sorted_loads(instance, s, maximin) for s in allowed(instance) if len(set(s) - set(plan)) == size]
            if near and min(near) < to_beat:
                expected.append(to_beat := min(near))
        found = best_exchanges(instance.scaled, plan, maximin)
        assert [sorted_loads(instance, exchange.selected, maximin) for exchange in found] == expected
        helped += len(found) == 2
    assert helped > 5


def test_a_shortlist_still_finds_the_swap_that_lowers_the_value(monkeypatch):
    monkeypatch.setattr(exchanges, "_MAX_WORK", 10**6)
    instance = random_bipartite(n=500, m=500, k=0.2, weights="uniform")
    plan = solve(instance, "greedy").selected.copy()
    plan[0] = instance.weights.argmax()
    assert instance.value(best_exchanges(instance.scaled, plan, False)[0].selected) < 0.7 * instance.value(plan)


@pytest.mark.parametrize("scale", [1e-9, 1, 1234.5, 1e15])
def test_every_agent_is_in_one_row_of_the_distribution(scale):
    plans = [scale * np.round(np.random.default_rng(seed).random(300) * 50) for seed in range(2)]
    rows = load_rows(plans, maximin=False)
    assert (np.sum([row.counts for row in rows], axis=0).tolist(), rows[-1].load) == ([300, 300], "0")
    assert len(rows) <= 12
