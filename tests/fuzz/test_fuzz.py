"""A slice of `make fuzz`, and proof that it can fail."""

import re
from unittest import mock

import pytest

from fkss.methods.backends import decision_model
from fkss.methods.branch_and_bound import root
from fkss.methods.branch_and_bound.cuts import violated_cuts
from fkss.proof import certificate
from fkss.proof.checker import derivations
from tests.fuzz.claims import try_seeds


@pytest.mark.parametrize("first", [0, 200])
@pytest.mark.slow
def test_no_claim_is_false_and_every_prover_is_reached(first):
    faults, counts = try_seeds(range(first, first + 200))
    assert not faults
    reached = [f"auto's bound from {step}" for step in ("cpsat", "knapsacks", "relaxation", "brute_force")]
    reached += [f"{algo} {how}" for algo in ("cpsat", "milp") for how in ("taken at its word", "confirmed by cpsat")]
    reached += ["--max-load checked", "with maximin", "with burdens", "solved by laminar"]
    reached += [
        "proofs by branch_and_bound",
        "false proofs refused",
        "larger instances",
        "tie-breaks checked",
        "with decided sets",
    ]
    reached += [f"proofs {how}" for how in ("with cuts", "with dominance", "with branches", "in parts")]
    reached += [f"proofs rechecked: {kind}" for kind in ("Derivation", "Duals", "Laminar", "PathsAndCycles")]
    assert all(counts[name] for name in reached)


def too_tight(cuts):
    return cuts._replace(limits=cuts.limits - 1)


@pytest.mark.parametrize(
    ("sabotage", "finding"),
    [
        (
            mock.patch.object(certificate, "_RELATIVE_ERROR", -1e-13),
            r"relaxations: AssertionError\(.the optimum is .*Relaxation\(lower=",
        ),
        (
            mock.patch.object(decision_model, "_in_smaller_numbers", lambda terms, most: (terms, most * 9 // 10)),
            r"(milp|cpsat): AssertionError\(.the optimum is .*status=.?'optimal",
        ),
        (
            mock.patch.object(root, "violated_cuts", lambda *arguments: too_tight(violated_cuts(*arguments))),
            r"branch_and_bound: InputError\(.the proof does not hold: a leaf of the tree is not closed",
        ),
        (mock.patch.object(derivations, "check_derivation"), r"branch_and_bound: .*DID NOT RAISE.*InputError"),
    ],
    ids=["certificate", "exact model", "cuts", "checker"],
)
@pytest.mark.slow
def test_a_planted_fault_is_found_as_the_false_claim_that_it_causes(sabotage, finding):
    with sabotage:
        seed = next((seed for seed in range(200) if re.search(finding, "\n".join(try_seeds([seed])[0]))), None)
    assert seed is not None, f"no seed gave the finding {finding}"
    assert not try_seeds([seed])[0], "the same instance fails without the planted fault"
