import pytest

from experiments.bench import limits, pdlp, proofs, quality, release
from experiments.bench.cases import Case
from experiments.bench.shapes import Shape
from experiments.commands import bench
from fkss import InputError
from generators.integrality_gap import integrality_gap
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios

PAGE = "before\n<!-- reference -->\nold\n<!-- /reference -->\nafter\n"


def test_a_target_that_is_not_reached_is_reported_as_missed():
    instance = integrality_gap(k=2)
    met, missed = (quality.compare([Case("gap", instance, best_known)]) for best_known in (2, 1))
    assert all(met.targets.values())
    assert [target for target, is_met in missed.targets.items() if not is_met] == [
        f"at {seconds} s, always at or below the best known value" for seconds in (1, 10)
    ]


def test_the_page_gets_the_figures_and_only_the_console_the_verdicts(tmp_path, capsys):
    (tmp_path / "triangle.json").write_text("[[1, 2], [2, 3], [3, 1]]")
    (tmp_path / "reference.csv").write_text("file,options,k,best_known\ntriangle.json,unweighted,2,1\n")
    page = tmp_path / "page.md"
    page.write_text(PAGE)
    assert bench.main(["sections=reference", f"data={tmp_path}", f"page={page}"]) == 0
    assert "MISSED: at 10 s" in capsys.readouterr().out
    text = page.read_text()
    assert "| triangle.json unweighted k=2 | 2 " in text
    assert "best known value on 0 of 1 at 1 s, and on 0 at 10 s." in text
    assert (text[:7], text[-6:]) == ("before\n", "after\n")
    assert not {"old", "met", "missed"} & set(text.lower().replace(".", " ").split())


def test_by_default_no_public_file_is_needed():
    assert set(bench._chosen_sections("", data="")) >= {"families", "conditions", "relaxation"}
    assert "reference" not in bench._chosen_sections("", data="")
    with pytest.raises(InputError, match="needs data=FOLDER"):
        bench.main(["sections=reference"])


def test_a_commit_that_does_not_exist_is_named():
    with pytest.raises(InputError, match="needs a git checkout with the commit 'no-such-commit'"):
        release.against("no-such-commit")


def test_a_race_to_a_proof_gets_a_row_and_a_verdict():
    measured = proofs.compare([Case("small", scenarios(n=6, m=14))], target=1e9, least_peer_seconds=0.0)
    assert "| small " in measured.text
    assert "over 10 s" not in measured.text
    assert not measured.targets["proofs 1000000000.0 times faster than the better peer"]


def test_pdlp_is_given_the_same_lp_and_stops_at_the_gap():
    assert pdlp.seconds_to_gap(random_bipartite(weights="uniform"), 0.01, threads=1) < pdlp._MAX_SECONDS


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
