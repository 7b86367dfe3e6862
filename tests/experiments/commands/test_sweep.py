import pytest

from experiments import load
from experiments.commands.sweep import session_of_study
from experiments.executors.slurm.packing import pack
from fkss.solver.algorithms import BUILT_IN
from tests.helpers import ROOT


@pytest.mark.slow
def test_work_is_done_once_and_a_changed_study_reruns_nothing(lab):
    lab.study(["pipage", "independent", "plugins:first"], seeds=3, baseline={"iterations": 100})
    assert "0 already done, 9 to run" in lab.sweep("--dry-run").stdout
    assert not lab.out.exists()
    lab.sweep()
    before = lab.rows()
    assert sorted((lab.folder / "built.txt").read_text().split()) == ["0", "1", "2"]
    assert set(before[before["algo"] != "first"].groupby("seed")["lp_runtime"].nunique()) == {1}

    lab.study(["plugins:first", {"name": "independent", "trim": False}, "pipage"], baseline={"iterations": 100})
    assert "9 already done, 3 to run, and 1 baseline" in lab.sweep("seeds=4").stdout
    assert set(before["finished"]) < set(lab.rows()["finished"])


@pytest.mark.slow
def test_results_of_edited_code_are_never_mixed_with_the_old_ones(lab):
    (lab.folder / "mine.py").write_text(
        "from helper import START\ndef pick(instance):\n    return range(START, START + 2)\n"
    )
    lab.study(["mine:pick", "random"])
    for start, seeds, rows, headline in (
        ("0", 3, 6, "0 already"),
        ("1 + 1", 1, 4, "1 already"),
        ("0", 3, 6, "6 already"),
    ):
        (lab.folder / "helper.py").write_text(f"START = {start}\n")
        done = lab.sweep(f"seeds={seeds}")
        assert headline in done.stdout
        assert len(lab.rows()) == rows
        assert set(lab.rows().groupby("algo")["code"].nunique()) == {1}
    assert "1 stored runs (pick) come from code or files that have been edited" in done.stderr
    assert len(load(lab.out, superseded=True)) == 7


@pytest.mark.slow
def test_a_users_claim_of_optimality_is_no_proof(lab):
    lab.study(["plugins:boasts"], [{"name": "bounded_degree"}])
    lab.sweep()
    assert lab.rows()["optimum"].isna().all()


@pytest.mark.slow
def test_replay_and_check_confirm_a_store_and_notice_a_changed_generator(lab):
    lab.study(["pipage"], seeds=2)
    lab.sweep()
    key = lab.rows()["run"][1]
    assert "same result" in lab.command("replay", f"run={key[:8]}").stdout
    assert "2 selections are right" in lab.command("check").stdout
    plugins = lab.folder / "plugins.py"
    plugins.write_text(plugins.read_text().replace("range(n)], 2)", "range(n)], 1 + 2)"))
    assert "2 could not be checked" in lab.command("check", expect=1).stdout
    assert "plugins:counted has changed" in lab.command("replay", f"run={key}", expect=1).stdout


@pytest.mark.slow
def test_the_quick_study_covers_everything_and_repeats_exactly(lab):
    for out in ("one", "two"):
        lab.command("sweep", "study=quick", "seeds=1", f"out={out}")
    one, two = (load(lab.folder / out, selections=True) for out in ("one", "two"))
    columns = ["run", "status", "value", "lower_bound", "optimum", "ratio_high"]
    assert one[columns].equals(two[columns])
    assert set(one.dropna(subset="value")["algo"]) == set(BUILT_IN)
    assert set(one["gen"]) == {path.stem for path in (ROOT / "conf" / "gen").glob("*.yaml")} - {"file", "cases"}


def test_the_paper_study_composes_and_packs_into_whole_instances(tmp_path):
    session = session_of_study(["study=paper", f"out={tmp_path}"])
    batches = pack(session.tasks, max_runs=100, max_seconds=1800)
    assert [task for each in batches for task in each] == session.tasks
    assert len(batches) < len(session.tasks) / 4
    assert all(len(each) == 1 or sum(len(task.runs) for task in each) <= 100 for each in batches)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"algorithms": []}, "needs a list of algorithms"),
        ({"algorithms": ["nowhere:f"]}, "cannot import"),
        ({"algorithms": ["random"], "seed": 3}, "unknown key of a study 'seed'"),
    ],
)
@pytest.mark.slow
def test_a_bad_study_is_refused_before_anything_runs(lab, changes, message):
    lab.study(**changes)
    assert message in lab.sweep(expect=2).stderr
    assert not lab.out.exists()
