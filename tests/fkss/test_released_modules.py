"""Modules that have moved stay importable under the names that they were released with."""

import pickle
from importlib import import_module

import pytest

import fkss
from fkss.released_modules import MOVED, present_name
from tests.helpers import python

# Every path in the API reference of the release af32fc1 that has moved since, and where its public names were defined.
RELEASED = """
    portfolio.auto:auto portfolio.local_search:local_search portfolio.branch_and_bound:branch_and_bound
    rounding.derandomised:derandomised rounding.buckets:buckets rounding.pipage:pipage rounding.independent:independent
    rounding.lll:lll exact.degree_two:degree_two exact.laminar:laminar exact.cpsat:cpsat exact.milp:milp
    exact.brute_force:brute_force search.greedy:greedy search.random_choice:random_choice
    bounds.certificate:Certificate bounds.checker.proof:Proof lp.relaxation:relax lp.relaxation:Relaxation
    matroid.solving:solve_matroid solving:solve algorithms:honours result:TracePoint plots:loads_figure
"""


@pytest.mark.parametrize("path", RELEASED.split())
def test_a_released_path_gives_the_present_object(path):
    module, name = path.split(":")
    found = getattr(import_module(f"fkss.{module}"), name)
    assert found is getattr(import_module(found.__module__), name)
    assert present_name(found.__module__) == found.__module__
    assert pickle.loads(f"cfkss.{module}\n{name}\n.".encode()) is found


@pytest.mark.parametrize("released", MOVED)
def test_every_entry_leads_to_a_module(released):
    assert import_module(released).__name__ in (released, MOVED[released])


def test_every_form_of_import_works_in_a_new_process(tmp_path):
    code = (
        "from fkss.exact import cpsat; from fkss import algorithms; import fkss.rounding.pipage;"
        "print(cpsat.__name__, algorithms.__name__, fkss.rounding.pipage.__name__)"
    )
    assert python("-c", code, cwd=tmp_path).stdout.split() == [
        MOVED["fkss.exact.cpsat"],
        MOVED["fkss.algorithms"],
        "fkss.methods.rounding.pipage",
    ]


def test_a_module_that_never_existed_is_not_found():
    with pytest.raises(ModuleNotFoundError, match=r"fkss\.rounding\.nothing"):
        import_module("fkss.rounding.nothing")
    assert not hasattr(fkss, "nothing")


def test_a_released_path_also_works_as_attributes_of_the_package(tmp_path):
    code = "import fkss; print(fkss.bounds.certificate.Certificate.__name__, fkss.exact.laminar.laminar.__name__)"
    assert python("-c", code, cwd=tmp_path).stdout.split() == ["Certificate", "laminar"]
