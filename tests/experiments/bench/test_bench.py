import pytest

from experiments.bench import limits, pdlp, release
from experiments.bench.shapes import Shape
from fkss import InputError
from generators.integrality_gap import integrality_gap
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios


def test_a_commit_that_does_not_exist_is_named():
    with pytest.raises(InputError, match="needs a git checkout with the commit 'no-such-commit'"):
        release.against("no-such-commit")


def test_pdlp_is_given_the_same_lp_and_stops_at_the_gap():
    assert pdlp.seconds_to_gap(random_bipartite(weights="uniform"), 0.01, threads=1) < pdlp._MAX_SECONDS


@pytest.mark.slow
def test_each_shape_gets_its_ratio_value_and_bound_and_an_overrun_is_named(monkeypatch):
    shapes = [
        Shape("gap", lambda _: integrality_gap(k=2)),
        Shape("few", lambda _: scenarios(n=3, m=8), is_matroid=True),
    ]
    measured = limits.overruns(shapes, [30.0])
    assert "2 (≥ 2)" in measured.text
    assert all(measured.targets.values())
    monkeypatch.setattr(limits, "_MAX_RATIO", 0.0)
    ((target, is_met),) = limits.overruns(shapes, [30.0]).targets.items()
    assert (target.endswith("not gap at 30 s; not few at 30 s"), is_met) == (True, False)


def test_a_peer_that_takes_too_long_is_stopped_and_keeps_its_row(monkeypatch):
    shapes = [Shape("sparse", lambda _: random_bipartite(n=1500, m=1500))]
    assert "of 2 comparisons" in limits.against_one_pass(shapes).text
    monkeypatch.setattr(limits, "_MAX_PEER_SECONDS", 0.0)
    assert limits.against_one_pass(shapes).text.count("over 0 s") == 2
