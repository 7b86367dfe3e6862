"""Instances on which the fuzz once found a fault. They are stored whole, since a seed's case changes with the fuzz."""

import math
from pathlib import Path

import pytest

from fkss import read
from tests.fuzz.cases import Case
from tests.fuzz.claims import AS_IF_LARGE, AUTO_PATHS, TREE_TURNS, UNTIL_PROVEN, Trial, patched

pytestmark = pytest.mark.filterwarnings("error")


def trial(name, kind, seed, maximin=False):
    """The seed is only the solvers'. Each step of a trial raises if a claim is false."""
    return Trial(seed, Case(kind, read(Path(__file__).parent / "regressions" / f"{name}.json"), maximin))


def test_a_search_that_stands_still_does_not_hold_up_the_proof():
    """The search is at a target one last digit below the optimum only by rounding, and so does no work."""
    checked = trial("search_stands_still", "extreme ranges", 2002)
    with patched(AS_IF_LARGE):
        checked.solve("auto", target=math.nextafter(checked.optimum, 0), **UNTIL_PROVEN)


def test_a_matroids_exchanges_do_not_overflow_on_extreme_weights():
    trial("exchanges_overflow", "extreme ranges", 3490).matroid()


@pytest.mark.parametrize("turns", [[], TREE_TURNS], ids=["as shipped", "as if large"])
def test_a_maximin_value_of_zero_is_not_approached_by_halves(turns):
    trial("maximin_of_zero", "wide floats", 1473, maximin=True).branch_and_bound(turns=turns)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("bound_after_presolve", "nearly equal floats"), ("bound_after_presolve_floats", "random floats")],
)
def test_a_bound_from_the_reduced_instance_is_one_that_the_certificate_proves_on_the_whole(name, kind):
    with patched(AUTO_PATHS["as if large"]):
        trial(name, kind, seed=0).solve("auto", must_prove=False, iterations=200, ties="any")


@pytest.mark.parametrize(
    ("name", "kind"),
    [("included_extreme_weights", "extreme ranges"), ("included_nearly_equal_weights", "nearly equal floats")],
)
def test_included_weights_cost_degree_two_no_more_than_a_last_digit(name, kind):
    checked = trial(name, kind, seed=0)
    checked.polynomial_cases()
    assert checked.counts["solved by degree_two"] == 1
