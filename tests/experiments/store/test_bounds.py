"""No row may lend a false bound, or another instance's true one."""

import json
import shutil
import zlib

import pytest

from experiments import load
from fkss.errors import RefutedBoundWarning
from tests.helpers import FIXTURES, close, python

DATA_READERS = """
from pathlib import Path
import fkss, numpy

def hidden():
    return fkss.Instance.from_matrix([[1, 1, 1]], 2, [float(Path("weight").read_text())] * 3)

def from_folder(folder):
    return fkss.Instance.from_matrix([[1, 1, 1]], 2, [float(p.read_text()) for p in sorted(Path(folder).iterdir())])

def stating(optimum):
    from generators.toolkit import solved
    return solved(fkss.Instance.from_matrix([[1, 1, 1]], 2, [0.1, 0.7, 0.9]), optimum)

def underflowing():
    return fkss.Instance.from_matrix(numpy.eye(3), 1, [1e200, 1e-200, 2e-200])

def keeps_a_history(instance, history):
    with open(history, "a") as stream:
        stream.write("ran")
    return range(instance.k)

def unseeded():
    return fkss.Instance.from_matrix([[1, 1, 1]], 2, numpy.random.default_rng().integers(1, 10**6, 3))
"""
BASELINE = {"iterations": 100}
NEWER_FIELDS = {"bound_basis", "claimed_bound", "claimed_by", "load_units", "unit", "orders_of_magnitude"}


@pytest.fixture
def lab(lab):
    (lab.folder / "readers.py").write_text(DATA_READERS)
    return lab


def rewrite(out, change):
    for log in out.glob("store/*.log"):
        texts = [json.dumps(change(json.loads(line[9:]))).encode() for line in log.read_bytes().splitlines()]
        log.write_bytes(b"".join(b"%08x %s\n" % (zlib.crc32(text), text) for text in texts))


def as_first_released(record):
    """A run did not name its instance, or say how its bound is known."""
    dropped = NEWER_FIELDS | ({"instance"} if record["kind"] != "instance" else set())
    return {name: value for name, value in record.items() if name not in dropped}


@pytest.mark.filterwarnings("ignore:.* an earlier release stored")
@pytest.mark.parametrize("older_store", [False, True])
@pytest.mark.slow
def test_two_instances_under_one_key_keep_their_own_optima(lab, older_store):
    for weight, algorithm in ((5, "random"), (3, "greedy")):
        (lab.folder / "weight").write_text(str(weight))
        lab.study([algorithm], [{"function": "readers:hidden"}], baseline=BASELINE)
        done = lab.sweep()
    assert "now gives other instances" in done.stderr
    if older_store:
        rewrite(lab.out, as_first_released)
    rows = load(lab.out).set_index("algo")
    assert (dict(rows["optimum"]), set(rows["ratio"])) == ({"random": 10, "greedy": 6}, {1})
    assert rows["instance"].is_unique


@pytest.mark.slow
def test_runs_on_data_that_has_changed_unseen_are_made_again_once_that_shows(lab):
    for weight, algorithms in ((5, ["random"]), (3, ["random", "greedy"])):
        (lab.folder / "weight").write_text(str(weight))
        lab.study(algorithms, [{"function": "readers:hidden"}], baseline=BASELINE)
        lab.sweep()
    assert list(lab.rows()["value"]) == list(lab.rows()["optimum"]) == [6, 6]
    assert sorted(load(lab.out, superseded=True)["optimum"]) == [6, 6, 10]
    assert "2 already done, 0 to run, and 0 baselines" in lab.sweep().stdout


@pytest.mark.slow
def test_a_generator_that_never_repeats_still_gives_all_algorithms_one_instance(lab):
    for algorithms in (["random"], ["random", "greedy"]):
        lab.study(algorithms, [{"function": "readers:unseeded"}], baseline=BASELINE)
        lab.sweep()
    assert (len(lab.rows()), lab.rows()["instance"].nunique(), lab.rows()["optimum"].count()) == (2, 1, 2)


@pytest.mark.slow
def test_a_folder_that_a_parameter_names_counts_by_its_files(lab):
    (lab.folder / "data").mkdir()
    lab.study(["greedy"], [{"function": "readers:from_folder", "folder": "data"}], baseline=BASELINE)
    for weight, done in ((1, 0), (1, 1), (4, 0)):
        for name in "abc":
            (lab.folder / "data" / name).write_text(str(weight))
        assert f"{done} already done" in lab.sweep().stdout
        assert list(lab.rows()["optimum"]) == [2 * weight]


@pytest.mark.parametrize("edited", ["early.py", "late.py"])
@pytest.mark.slow
def test_what_is_edited_between_planning_and_running_is_not_stored_under_the_old_key(lab, edited):
    (lab.folder / "mine.py").write_text(
        "import early\ndef pick(instance, file):\n    import late\n    return range(2)\n"
    )
    for name in ("early.py", "late.py", "choice.txt"):
        (lab.folder / name).write_text("FIRST = 0\n")
    lab.study([{"function": "mine:pick", "file": "choice.txt"}, "random"])
    script = (
        "from pathlib import Path; from experiments.commands.sweep import session_of_study\n"
        "session = session_of_study(['study=mine', 'out=out'])\n"
        f"Path({edited!r}).write_text('FIRST = 1 + 1')\n"
        "session.run()"
    )
    python("-c", script, cwd=lab.folder)
    rows = lab.rows().set_index("algo")
    assert (rows["status"]["pick"], rows["size"]["random"]) == ("stale", 2)
    assert edited.removesuffix(".py") in rows["error"]["pick"]
    assert "1 already done, 1 to run" in lab.sweep().stdout
    assert list(lab.rows()["size"]) == [2, 2]


@pytest.mark.slow
def test_a_refuted_bound_is_an_error_in_every_command_and_gives_no_optimum(lab):
    lab.study(["plugins:boasts", "auto"], [{"name": "bounded_degree", "n,m": 20, "degree": 4}])
    for command in (["sweep", "study=mine"], ["report"], ["check"]):
        assert "error: the store refutes one of its own bounds" in lab.command(*command, expect=1).stderr
    assert "refutes one of its own bounds" in (lab.out / "report.html").read_text()
    rows = lab.rows().set_index("algo")
    boast = rows.loc["boasts"]
    assert (boast["status"], boast["claimed_bound"], boast["refuted_by"]) == (
        "feasible",
        boast["value"],
        rows["run"]["auto"],
    )
    assert boast["lower_bound"] <= boast["optimum"] == rows["value"]["auto"] < boast["value"]


@pytest.mark.slow
def test_a_bound_of_our_own_that_is_refuted_by_one_unit_in_a_trillion_is_withdrawn(lab):
    lab.study(["brute_force"], [{"function": "plugins:fools_cpsat", "factor": 100}], baseline=BASELINE)
    lab.sweep()

    def raised(record):
        if record["kind"] != "baseline":
            return record | {"status": "feasible", "lower_bound": 0} if record["kind"] == "run" else record
        return record | dict.fromkeys(["value", "lower_bound", "upper_bound"], record["value"] + 1)

    rewrite(lab.out, raised)
    with pytest.warns(RefutedBoundWarning, match="baseline"):
        assert load(lab.out)["optimum"].isna().all()


@pytest.mark.slow
def test_a_claim_from_outside_the_range_reaches_no_ratio(lab):
    lab.study([{"name": "cpsat", "confirm": False}], [{"function": "plugins:fools_cpsat"}])
    lab.sweep()
    (row,) = lab.rows().to_dict("records")
    assert row["best_bound"] == row["lower_bound"] < 13_651_407_613 < row["claimed_bound"]
    assert (row["status"], row["claimed_by"], row["bound_basis"]) == ("feasible", "cpsat", "checked")


@pytest.mark.slow
def test_an_older_rows_word_counts_only_where_its_numbers_are_known_to_be_in_range(lab):
    ours = {"name": "random_bipartite", "n": 12, "m": 14, "k": 8, "weights": "uniform", "spread": [50, 10**12]}
    lab.study(["cpsat"], [ours, {"function": "plugins:counted"}, {"function": "plugins:fools_cpsat"}])
    lab.sweep()
    rewrite(lab.out, as_first_released)

    def statuses(demoted):
        with pytest.warns(UserWarning, match=f"{demoted} bounds that an earlier release stored"):
            rows = load(lab.out)
        assert list(rows["optimum"].notna()) == list(rows["status"] == "optimal") == list(rows["claimed_by"].isna())
        assert set(rows.loc[rows["status"] == "optimal", "bound_basis"]) == {"cpsat"}
        proven = rows[rows["status"] == "optimal"]
        return set(zip(proven["gen"], proven["gen.spread"].fillna(1), strict=True))

    assert statuses(demoted=3) == {("random_bipartite", 50)}
    assert "4 selections are right" in lab.command("check").stdout
    assert statuses(demoted=2) == {("random_bipartite", 50), ("counted", 1)}


@pytest.mark.parametrize(
    ("generator", "false_result", "expected"),
    [
        ({"name": "degree_two", "m": 40_000, "k": 0.4}, {"lower_bound": 2.0}, 1),
        ({"name": "file", "path": "wide.json"}, {"lower_bound": 1e-290, "value": 1e-290, "status": "optimal"}, 0),
    ],
    ids=["long sums", "underflow"],
)
@pytest.mark.slow
def test_an_older_rows_own_arithmetic_counts_only_where_it_was_sound(lab, generator, false_result, expected):
    (lab.folder / "wide.json").write_text('{"sets": [[1], [2], [2]], "k": 2, "weights": [1e300, 1e-300, 2e-300]}')
    lab.study(["pipage"], [generator])
    lab.sweep()
    rewrite(lab.out, lambda record: as_first_released(record) | (false_result if record["kind"] == "run" else {}))
    with pytest.warns(UserWarning, match="count only as claims"):
        (row,) = load(lab.out).to_dict("records")
    assert (row["best_bound"], row["claimed_bound"]) == (expected, false_result["lower_bound"])


def test_the_store_of_version_1_keeps_its_proofs_and_passes_the_check_unchanged(lab):
    shutil.copytree(FIXTURES / "store-1", lab.out)
    assert "3 selections are right" in lab.command("check").stdout
    assert len(list(lab.out.glob("store/*.log"))) == 1
    runs = load(lab.out)
    assert (set(runs["optimum"]), set(runs["best_bound_basis"])) == ({2}, {"checked"})


@pytest.mark.slow
def test_a_run_on_a_folder_that_was_edited_while_it_waited_does_not_count_as_done(lab):
    (lab.folder / "data").mkdir()
    for name in "abc":
        (lab.folder / "data" / name).write_text("1")
    lab.study(["random"], [{"function": "readers:from_folder", "folder": "data"}])
    script = (
        "from pathlib import Path; from experiments.commands.sweep import session_of_study\n"
        "session = session_of_study(['study=mine', 'out=out'])\n"
        "Path('data/a').write_text('100'); session.run(); Path('data/a').write_text('1')"
    )
    python("-c", script, cwd=lab.folder)
    assert "changed after this run was planned" in lab.rows()["error"][0]
    assert "0 already done" in lab.sweep().stdout
    assert (list(lab.rows()["value"]), lab.rows()["error"].count()) == ([2], 0)


@pytest.mark.slow
def test_an_algorithm_that_writes_to_a_file_it_names_keeps_its_answer(lab):
    (lab.folder / "history.csv").touch()
    lab.study([{"function": "readers:keeps_a_history", "history": "history.csv"}])
    lab.sweep()
    assert list(lab.rows()["size"]) == [2]


@pytest.mark.parametrize(("stated", "is_wrong"), [(0.1 + 0.7, False), (0.5, True), (1, True)])
@pytest.mark.slow
def test_an_optimum_that_a_generator_states_never_overrules_a_proof(lab, stated, is_wrong):
    lab.study(["brute_force"], [{"function": "readers:stating", "optimum": stated}], baseline=BASELINE)
    lab.sweep(expect=int(is_wrong))
    (row,) = lab.rows().to_dict("records")
    assert (row["status"], row["optimum"]) == ("optimal", close(0.8))


@pytest.mark.slow
def test_an_older_bound_that_the_store_refutes_is_an_error_though_it_no_longer_counts(lab):
    lab.study([{"name": "cpsat", "confirm": False}, "brute_force"], [{"function": "plugins:fools_cpsat"}])
    lab.sweep()
    assert lab.rows().set_index("algo")["refuted_by"]["cpsat"] == lab.rows().set_index("algo")["run"]["brute_force"]

    def believed(record):
        claim = {"lower_bound": record["claimed_bound"], "status": "optimal"} if "claimed_bound" in record else {}
        return as_first_released(record | claim)

    rewrite(lab.out, believed)
    assert "has the bound 15443623703.0" in lab.command("check", expect=1).stderr


def test_an_older_optimum_of_0_on_unknown_numbers_does_not_count(lab):
    lab.study(["brute_force"], [{"function": "readers:underflowing"}])
    lab.sweep()
    lost = dict.fromkeys(["value", "lower_bound", "upper_bound"], 0.0)
    rewrite(lab.out, lambda record: as_first_released(record) | (lost if record["kind"] == "run" else {}))
    with pytest.warns(UserWarning, match="count only as claims"):
        assert load(lab.out)[["optimum", "ratio_low"]].isna().all(axis=None)
