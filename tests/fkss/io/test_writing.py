import io
import json
import os
import signal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.linear_solver.python import model_builder

from fkss import read
from fkss.answers.saved.document import FORMAT, SUFFIXES, read_answer, write_answer
from fkss.answers.saved.spreadsheets import write_rows
from fkss.io.dataset import Dataset
from fkss.io.formats.json_instances import instance_json
from fkss.io.formats.mps import instance_mps
from fkss.io.source import Source
from fkss.io.writing import write_whole
from fkss.model.fingerprint import fingerprint
from tests.helpers import FIXTURES, optimum, python, small_instance

AWKWARD = st.sampled_from(
    ["=1+1", "'=x", " =x", "007", "NA", "-", "@a", "a\r\nb", "_x000D_", "#N/A", "\x07", " a ", "TRUE"]
)
NAMES = st.lists(
    AWKWARD | st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), min_size=1),
    min_size=10,
    max_size=10,
    unique=True,
)


@given(st.integers(0, 10**6), NAMES)
def test_our_own_format_round_trips(seed, names):
    it = small_instance(seed, quotas=seed % 2, base_loads=seed % 3 == 0)
    dataset = Dataset(
        it.matrix, names[: it.n_elements], names[: it.n_sets], "", it.weights, it.groups, it.quotas, it.base_loads
    )
    again = read(io.StringIO(instance_json(dataset, it.k)))
    assert fingerprint(again) == fingerprint(it)
    assert (list(again.set_labels), list(again.element_labels)) == (dataset.set_labels, dataset.element_labels)
    assert (again.groups, again.quotas) == (it.groups, it.quotas)


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(names=NAMES, loads=st.lists(st.integers(0, 10**9).map(lambda n: n / 1000), min_size=10, max_size=10))
def test_an_answer_round_trips(suffix, tmp_path, names, loads):
    answer = {
        "format": FORMAT,
        "version": 1,
        "selected": names[:4],
        "agents": names,
        "loads": loads,
        "shares": loads,
        "certified": -0.5,
        "file": names[0],
    }
    write_answer(str(tmp_path / f"answer{suffix}"), answer)
    assert read_answer(Source(tmp_path / f"answer{suffix}")) == answer


def test_burdens_round_trip_and_only_they_need_version_2():
    versions = set()
    for seed in range(60):
        it = small_instance(seed, quotas=seed % 2, base_loads=seed % 3 == 0, burdens=True)
        conditions = {"groups": it.groups, "quotas": it.quotas, "base_loads": it.base_loads}
        text = instance_json(
            Dataset(it.burdens, it.element_labels, it.set_labels, "", has_burdens=True, **conditions), it.k
        )
        again = read(io.StringIO(text))
        assert fingerprint(again) == fingerprint(it)
        assert again.burdens.toarray().tolist() == it.burdens.toarray().tolist()
        versions.add((json.loads(text)["version"], "burdens" in it.conditions))
    assert versions == {(1, False), (2, True)}


def test_another_solver_finds_the_optimum_of_our_mps():
    for seed in range(80):
        instance, model, solver = (
            small_instance(seed, "decimal", seed % 2, seed % 3 == 0, burdens=seed >= 40),
            model_builder.Model(),
            model_builder.Solver("scip"),
        )
        assert model.import_from_mps_string(instance_mps(instance))
        assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
        assert solver.objective_value == pytest.approx(optimum(instance))


def test_a_formula_stays_text_in_a_spreadsheet(tmp_path):
    for name in ("out.csv", "out.xlsx"):
        write_rows(str(tmp_path / name), [["=1+1", "007", -2.5]])
    assert (tmp_path / "out.csv").read_text(encoding="utf-8-sig") == "'=1+1,007,-2.5\n"
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active[1]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("007", "s"), (-2.5, "n")]


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError("No space left on device")

    write_whole(tmp_path / "out", b"earlier")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"cannot write to .*out: No space"):
        write_whole(tmp_path / "out", b"later")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_a_failed_write_names_the_file_and_not_its_draft_and_keeps_its_type(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"cannot write to .*answer\.json: No such file or directory$"):
        write_whole(tmp_path / "gone" / "answer.json", b"")


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_in_the_middle_of_a_write_ends_the_command_and_leaves_no_draft(tmp_path, name):
    (tmp_path / "copy.json").write_text("earlier")
    code = f"import os, signal; from fkss.cli import main; signal.signal(signal.{name}, signal.SIG_DFL)"
    code += f"; os.fsync = lambda _: signal.raise_signal(signal.{name}); main()"
    python(
        "-c", code, "convert", FIXTURES / "instance-1.json", "copy.json", cwd=tmp_path, expect=-getattr(signal, name)
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.default_int_handler], ids=["default", "the program's own"])
def test_a_write_leaves_the_handler_of_a_signal_as_it_was(tmp_path, handler):
    before = signal.signal(signal.SIGTERM, handler)
    write_whole(tmp_path / "out", b"")
    assert signal.signal(signal.SIGTERM, before) == handler


def test_an_instance_file_of_version_1_opens_whole():
    instance = read(FIXTURES / "instance-1.json")
    assert (instance.set_labels, instance.element_labels, instance.k) == (("a", "b", "c"), ("x", "y"), 2)
    assert (instance.quotas, instance.loads([0, 1]).tolist()) == ({"g": (1, 1)}, [3.5, 3])


def test_an_instance_file_of_version_2_opens_whole():
    instance = read(FIXTURES / "instance-2.json")
    assert (instance.set_labels, instance.element_labels, instance.k) == (("a", "b", "c"), ("x", "y"), 2)
    assert instance.burdens.toarray().tolist() == [[1.5, 2, 4], [0, 1, 3]]
    assert (instance.quotas, instance.base_loads.tolist()) == ({"g": (1, 1)}, [0, 1])
