"""Holds everything that fkss claims about one small instance against brute force."""

import contextlib
import itertools
import math
import warnings
from collections import Counter
from dataclasses import replace
from importlib import import_module
from unittest import mock

import numpy as np
import pytest

from fkss import InputError, Instance, NotApplicable, relax, solve, solve_matroid
from fkss.answers.saved.proofs import decoded, encoded
from fkss.proof import trust
from fkss.proof.checker.records import BRANCH
from fkss.result import is_better
from fkss.solver.demands import most_sets, trade_off
from fkss.solver.recipe import Recipe
from tests.fuzz.cases import draw_case
from tests.fuzz.reference import Reference
from tests.helpers import meets_quotas, with_decided


def changed(algorithm, disable, **settings):
    """Return a patch that changes an algorithm's defaults, also where other code calls it."""
    module = f"fkss.solver.{algorithm}"
    return {f"{module}._RECIPE": import_module(module)._RECIPE.changed(disable, settings)}


UNTIL_PROVEN = {"iterations": 10**9, "time_limit": 20}
NO_BRUTE_FORCE = {"fkss.methods.brute_force._TINY_WORK": 0}
AS_IF_LARGE = changed("auto", "brute_force polynomial")
# The search would find the optimum first, and a false bound would then be refuted before it could do harm.
NO_SHORTCUT = "brute_force polynomial full_search core_search branch_and_bound"
AUTO_PATHS = {
    "as shipped": {},
    "as if large": changed("auto", "brute_force polynomial", large_incidences=0) | {"fkss.methods.presolve._LARGE": 0},
    "CP-SAT alone": changed("auto", f"{NO_SHORTCUT} knapsack"),
    "knapsacks alone": changed("auto", f"{NO_SHORTCUT} cpsat", knapsack_patience=30),
}
# Each is switched on at random, so that a small instance takes the turns that a large one does.
TREE_TURNS = [
    changed("branch_and_bound", "relaxation full_search"),
    {"fkss.methods.branch_and_bound.walker._SLICE_WORK": 1},
    {"fkss.methods.branch_and_bound.walker._MAX_STORED": 0},
    {"fkss.methods.branch_and_bound.root._MANY_ROWS": 0},
    {"fkss.methods.branch_and_bound.root._has_stalled": lambda *_: True},
    {
        "fkss.solver.components.destructive_bounding._FIRST_WORK": 1,
        "fkss.solver.components.destructive_bounding._NEGLIGIBLE_WORK": 1,
        "fkss.solver.components.destructive_bounding._MIN_SHARE_OF_GAP": 0.6,
    },
    {"fkss.methods.branch_and_bound.program._FULL_SHARE": 1},
    {
        "fkss.methods.branch_and_bound.parts._BUNDLE": 1,
        "fkss.methods.branch_and_bound.parts._SMALL": 1,
        "fkss.methods.branch_and_bound.parts._MIN_PART": 2,
    },
    {"fkss.methods.branch_and_bound.refutation.parts_of": lambda rows: np.array_split(np.arange(rows.shape[1]), 3)},
]
TREE_TURN_CHANCES = [0.8, 0.4, 0.2, 0.15, 0.4, 0.3, 0.6, 0.5, 0.2]


@contextlib.contextmanager
def patched(changes):
    with contextlib.ExitStack() as stack:
        for target, value in changes.items():
            stack.enter_context(mock.patch(target, value))
        yield


class Trial:
    """`faults` lists the false claims and the crashes, and `counts` what was exercised.

    The seed draws the case, unless one is given.
    """

    def __init__(self, seed, case=None):
        self.seed, self.rng = seed, np.random.default_rng([seed, 1])
        self.kind, self.instance, self.maximin = case or draw_case(seed)
        if case is None and seed % 7 == 3:
            self.instance = with_decided(self.instance, seed)
        self.reference = Reference(self.instance)
        self.optimum = self.reference.optimum(self.maximin)
        self.faults, self.counts = [], Counter({"instances": 1, f"numbers: {self.kind}": 1})
        self.counts.update(f"with {name}" for name in (*self.instance.conditions, *["maximin"] * self.maximin))
        self.counts["with decided sets"] += self.instance.has_decided_sets

    def run(self):
        steps = [self.brute_force, self.cpsat, self.milp, self.auto, self.branch_and_bound, self.ties]
        if not self.maximin:
            steps += [self.polynomial_cases, self.relaxations]
            rare = (self.local_search, self.max_load, self.curve, self.matroid)
            steps += [step for step in rare if self.rng.random() < 0.06]
        steps += [self.larger_tree] * (self.rng.random() < 0.2)
        for step in steps:
            try:
                with warnings.catch_warnings(action="error"):
                    warnings.filterwarnings("ignore", ".* was wrong: it claimed")
                    step()
            except (Exception, pytest.fail.Exception) as error:
                self.faults.append(f"seed {self.seed} ({self.kind}), {step.__name__}: {error!r}")
        return self

    def solve(self, algo, must_prove=True, **options):
        objective = "maximin" if self.maximin else "minimax"
        result = solve(self.instance, algo, self.seed, objective=objective, **options)
        self.check(result, self.instance, self.optimum)
        assert result.status == "optimal" or not must_prove, f"no proof: {result}"
        return result

    def check(self, result, instance, optimum):
        assert result.size == instance.k, f"{result.size} sets: {result}"
        assert meets_quotas(instance, result.selected)
        assert result.value == self.reference.value(result.selected, self.maximin), f"a false value: {result}"
        assert result.lower_bound <= optimum <= result.upper_bound, f"the optimum is {optimum!r}: {result}"
        assert result.status != "optimal" or result.value == optimum, f"the optimum is {optimum!r}: {result}"
        for point in result.trace:
            is_attainable = point.value <= optimum if self.maximin else point.value >= optimum
            assert is_attainable, f"a false trace: {point}"
            assert point.lower_bound <= optimum, f"a false trace: {point}"
        if result.certificate is not None:
            certified = result.certificate.bound(instance)
            assert certified <= optimum, f"the certificate gives {certified!r}, but the optimum is {optimum!r}"
            if result.details.get("bound_by") == "relaxation":
                assert certified >= result.lower_bound, f"the certificate gives only {certified!r}: {result}"
        if result.proof is not None:
            self.check_proof(result.proof, instance, optimum)
        if result.details.get("bound_by") in ("knapsacks", "degree_two", "laminar"):
            assert result.proof.claim == self.bound_of(result), f"{result.proof} falls short of {result}"
        self.counts["results checked"] += 1

    def bound_of(self, result):
        return result.upper_bound if self.maximin else result.lower_bound

    def check_proof(self, proof, instance, optimum):
        proof = decoded(encoded(proof, instance.set_labels)).proof
        assert not is_better(optimum, proof.bound(instance), self.maximin), f"the optimum is {optimum!r}: {proof}"
        self.counts[f"proofs rechecked: {type(proof.argument).__name__}"] += 1
        if proof.form == "left_out" or proof.claim != optimum or (self.maximin and optimum == 0):
            return
        # The same argument must not show one step more, which is false.
        unit = instance.scaled.unit
        step = -1 if self.maximin else 1
        beyond = proof.value + step if unit.integral else math.nextafter(proof.value, step * math.inf)
        with pytest.raises(InputError, match="the proof does not hold"):
            replace(proof, value=beyond, claim=unit.to_user(beyond)).bound(instance)
        self.counts["false proofs refused"] += 1

    def brute_force(self):
        self.solve("brute_force")

    def polynomial_cases(self):
        for algo in ("degree_two", "laminar"):
            with contextlib.suppress(NotApplicable):
                # laminar's table has twice a float's digits, which only the extreme ranges can exhaust.
                is_exact = algo == "degree_two" or self.kind != "extreme ranges"
                # The sum of two included weights reaches it as one rounded base load.
                is_rounded = self.sums_included_weights() and not self.instance.scaled.unit.integral
                result = self.solve(algo, must_prove=is_exact and not is_rounded)
                least = self.optimum * (1 - 2.0**-50) if is_rounded else math.nextafter(self.optimum, 0)
                assert result.lower_bound >= least, f"more than a last digit: {result}"
                assert result.value <= self.optimum * (1 + 2.0**-50), f"more than a last digit: {result}"
                self.counts[f"solved by {algo}"] += 1

    def sums_included_weights(self):
        """Whether two included sets share an element with one that is undecided."""
        instance = self.instance
        is_member = instance.burdens.toarray() > 0
        undecided = np.delete(is_member, [*instance.included, *instance.excluded], axis=1)
        return np.any((is_member[:, instance.included].sum(axis=1) > 1) & undecided.any(axis=1))

    def cpsat(self):
        workers, presolve = 8 if self.rng.random() < 0.1 else 1, self.rng.random() < 0.9
        self.outside_solver("cpsat", trust.CPSAT, workers=workers, presolve=presolve, work_limit=10)

    def milp(self):
        self.outside_solver("milp", trust.HIGHS, presolve=self.rng.random() < 0.9, node_limit=10**6)

    def outside_solver(self, algo, solver, **options):
        with patched(NO_BRUTE_FORCE if self.rng.random() < 0.5 else {}):
            result = self.solve(algo, **options)
        if trust.is_in_tested_range(solver, self.instance.scaled.load_units):
            self.counts[f"{algo} taken at its word"] += 1
            return
        self.counts[f"{algo} confirmed by {result.details['bound_by']}"] += 1
        if (claim := result.claimed_bound) is not None:
            self.counts[f"{algo} wrong outside its range"] += (
                claim < self.optimum if self.maximin else claim > self.optimum
            )

    def relaxations(self):
        for method in ("highs", "first_order"):
            plain = self.rng.random() < 0.1
            relaxation = relax(self.instance, method, plain=plain, time_limit=0.05)
            certified = relaxation.certificate.bound(self.instance)
            assert relaxation.lower <= certified <= self.optimum, f"the optimum is {self.optimum!r}: {relaxation}"
            self.counts["relaxations checked"] += 1
        if self.rng.random() < 0.2:
            self.solve("pipage", must_prove=False, relaxation=relaxation)
        for algo in ("derandomised", "buckets"):
            self.check_guarantee(self.solve(algo, must_prove=False, relaxation=relaxation))

    def matroid(self):
        """Quotas are a matroid, so they can also be given as a test."""
        instance, partition = self.instance, self.instance.scaled.partition

        def can_be_completed(sets):
            counts = partition.counts(np.array(sets, dtype=int))
            return np.all(counts <= partition.most) and np.maximum(counts, partition.least).sum() <= instance.k

        without_quotas = Instance.from_burdens(instance.burdens, instance.k, base_loads=instance.base_loads)
        with patched(
            {"fkss.methods.matroid.exchanges._MIN_PATIENCE": 10, "fkss.methods.matroid.audit._MAX_SUBSETS": 200}
        ):
            result = solve_matroid(without_quotas, can_be_completed, self.seed)
        self.check(result, without_quotas, self.optimum)
        self.check_guarantee(result)

    def check_guarantee(self, result):
        assert result.value <= result.details["guarantee"], f"beyond its guarantee: {result}, {result.details}"
        self.counts["guarantees checked"] += 1

    def auto(self):
        path = self.rng.choice(list(AUTO_PATHS), p=[0.15, 0.25, 0.35, 0.25])
        budget = {"time_limit": 20, "workers": 2} if path == "as if large" else UNTIL_PROVEN
        with patched(AUTO_PATHS[path]):
            result = self.solve("auto", must_prove=path != "knapsacks alone", ties="any", **budget)
        self.counts[f"auto's bound from {result.details['bound_by']}"] += 1
        disable = [name for name in Recipe().components if self.rng.random() < 0.4]
        settings = {"large_incidences": int(self.rng.choice([0, 1000])), "tree_first": self.rng.random() < 0.5}
        self.solve("auto", must_prove=False, iterations=300, ties="any", disable=disable, settings=settings)

    def branch_and_bound(self, must_prove=True, turns=None):
        if turns is None:
            turns = itertools.compress(TREE_TURNS, self.rng.random(len(TREE_TURNS)) < TREE_TURN_CHANCES)
        budget = {"time_limit": 20 if must_prove else 0.5, "workers": int(self.rng.integers(1, 4))}
        with patched({target: value for turn in turns for target, value in turn.items()}):
            result = self.solve("branch_and_bound", must_prove, proof=True, **budget)
        if result.details["bound_by"] == "branch_and_bound":
            assert result.proof.claim == self.bound_of(result), f"{result.proof} falls short of {result}"
            self.counts["proofs by branch_and_bound"] += 1
            argument = result.proof.argument
            self.counts["proofs with cuts"] += len(argument.cuts.elements) > 0
            self.counts["proofs with dominance"] += len(argument.dominance.lighter) > 0
            self.counts["proofs in parts"] += len(argument.trees) > 1
            self.counts["proofs with branches"] += any(tree.steps.then.max() >= BRANCH for tree in argument.trees)

    def larger_tree(self):
        """Too large for the reference in Python's integers. `brute_force`, which is held to that, stands in."""
        _, self.instance, self.maximin = draw_case(self.seed, larger=True)
        self.reference = Reference(self.instance)
        self.optimum = solve(self.instance, "brute_force", objective="maximin" if self.maximin else "minimax").value
        # Selections that agree in eight digits are cut off one by one, and here there may be thousands. Not so in auto.
        self.branch_and_bound(must_prove=not self.kind.startswith("nearly equal"))
        with patched(AS_IF_LARGE):
            self.solve("auto", time_limit=20, ties="any")
        self.counts["larger instances"] += 1

    def ties(self):
        """By the kernels, which a tiny instance would do without."""
        with patched(
            {"fkss.methods.leximin.breaking._TINY_WORK": 0, "fkss.methods.leximin.breaking._MIN_WORK": 20_000}
        ):
            result = self.solve("brute_force", ties="fair")
        if result.details["ties_proven"]:
            assert self.reference.profile(result.selected, self.maximin) == self.reference.fairest(self.maximin)
            self.counts["tie-breaks checked"] += 1

    def local_search(self):
        self.solve("local_search", must_prove=False, iterations=200)

    def any_exact_solver(self):
        algo = str(self.rng.choice(["auto", "auto", "cpsat", "milp"]))
        options = {"auto": UNTIL_PROVEN, "cpsat": {"workers": 1, "work_limit": 10}, "milp": {}}[algo]
        return algo, options

    def max_load(self):
        optima = {k: self.reference.optimum(k=k) for k in range(1, self.instance.n_sets + 1)}
        limit = float(self.rng.choice([self.optimum, math.nextafter(self.optimum, 0)]))
        algo, options = self.any_exact_solver()
        if algo == "auto":
            options = options | {"target": limit}
        with patched(AS_IF_LARGE):
            answer = most_sets(self.instance, limit, 60, lambda each, _: solve(each, algo, self.seed, **options))
        expected = max((k for k, optimum in optima.items() if optimum <= limit), default=0)
        found = answer.result.size if answer.result else 0
        assert found == answer.most == expected, f"{expected} sets fit within {limit!r}: {answer}"
        assert not found or self.reference.value(answer.result.selected) <= limit
        self.counts["--max-load checked"] += 1

    def curve(self):
        optima = {k: self.reference.optimum(k=k) for k in range(self.instance.k, self.instance.n_sets + 1)[:3]}
        demands = [k for k in optima if optima[k] < math.inf]
        algo, options = self.any_exact_solver()
        results = trade_off(self.instance, demands, lambda each: solve(each, algo, self.seed, **options))
        for k, result in zip(demands, results, strict=True):
            self.check(result, self.instance.with_k(k), optima[k])
        self.counts["curves checked"] += 1


def try_seeds(seeds):
    trials = [Trial(seed).run() for seed in seeds]
    return [fault for trial in trials for fault in trial.faults], sum((trial.counts for trial in trials), Counter())
