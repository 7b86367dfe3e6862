import pytest

from experiments import Report
from experiments.commands.running import session_of
from experiments.executors.local import spread
from experiments.plan.expansion import plan_of_runs
from experiments.plan.files import cases_of
from fkss import InputError

FILE = {"name": "file", "function": "generators.file:file"}
CASES = {"name": "cases", "function": "experiments.plan.files:cases", "path": "data/cases.csv"}


@pytest.fixture
def data(lab, monkeypatch):
    """In each file, one element is in all the sets. So the value is k."""
    monkeypatch.chdir(lab.folder)
    folder = lab.folder / "data"
    (folder / "deeper").mkdir(parents=True)
    for name, m in {"a9.txt": 4, "a10.txt": 8, "b [1].txt": 12, "deeper/a9.txt": 16}.items():
        (folder / name).write_text(f"1 {m}\n{'1 ' * m}\n{m} {' '.join(map(str, range(1, m + 1)))}\n")
    for name in ("README", "notes.md", ".hidden"):
        (folder / name).write_text("Not an instance.")
    return folder


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("data", ["a10.txt", "a9.txt", "b [1].txt"]),
        ("data/a*.txt", ["a10.txt", "a9.txt"]),
        ("data/**/a9.txt", ["a9.txt", "deeper/a9.txt"]),
        ("data/b [1].txt", ["b [1].txt"]),
    ],
)
def test_a_folder_or_a_glob_is_a_case_for_each_file(data, path, names):
    assert [case.generator.parameters["path"] for case in cases_of(FILE | {"path": path})] == [
        str(data / name) for name in names
    ]


def test_a_copy_is_run_once_and_said_to_be(data):
    (data / "copy.txt").write_bytes((data / "a9.txt").read_bytes())
    with pytest.warns(UserWarning, match=r"copy.txt is the same case as .*a9.txt"):
        assert len(cases_of(FILE | {"path": "data"})) == 3


@pytest.mark.slow
def test_a_study_takes_a_glob_and_its_tables_name_each_file_and_k(lab, data):
    lab.study(["greedy"], [{"name": "file", "path": "data/**/a*.txt", "k": [3, 0.5]}])
    rows = [line.split() for line in lab.sweep().stdout.splitlines()]
    assert ["a9.txt,", "k=0.5", "greedy", "1"] in [row[:4] for row in rows]
    table = Report(lab.out).table("instances").frame
    assert list(zip(table["instance"], table["greedy: best"], strict=True)) == [
        ("a9.txt, k=0.5", 2),
        ("a9.txt, k=3", 3),
        ("a10.txt, k=0.5", 4),
        ("a10.txt, k=3", 3),
        ("deeper/a9.txt, k=0.5", 8),
        ("deeper/a9.txt, k=3", 3),
    ]


@pytest.mark.slow
def test_a_table_of_cases_points_out_a_record_and_a_value_that_cannot_be(lab, data):
    table = "File,options,k,Best known,source\na9.txt,unweighted,2,{},x\na10.txt,,0.5,3,y\nb [1].txt,format=scp,1\n"
    (data / "cases.csv").write_text(table.format(2.5))
    command = ["algo=brute_force", "gen=cases", "gen.path=data/cases.csv", "baseline.enabled=false"]
    output = lab.command("run", *command).stdout
    assert output.count("New record") == 1
    assert "New record on a9.txt: brute_force reached 2 " in output
    assert "The best known value of a10.txt, 3, is below the proven bound 4." in output
    assert list(Report(lab.out).table("instances").frame["note"].fillna("")) == ["record: 2", "", ""]

    (data / "cases.csv").write_text(table.format(2))
    output = lab.command("run", *command).stdout
    assert ("3 already done" in output, "New record" in output) == (True, False)
    assert [case.best_known for case in cases_of(CASES | {"k": 2})] == [2, None, None]


@pytest.mark.slow
def test_one_instance_in_two_families_has_a_row_in_each(lab, data):
    (data / "cases.csv").write_text("file,k,family\na9.txt,2,plain\na9.txt,2,other\n")
    lab.command("run", "algo=random", "gen=cases", "gen.path=data/cases.csv", "baseline.enabled=false")
    assert list(Report(lab.out).table("instances").frame["family"]) == ["other", "plain"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,k\na9.txt,2\n", "needs a column 'file'"),
        ("file,k\na9.txt,2\nabsent.txt,2\n", "line 3: path must be a file that exists"),
        ("file,k\na9.txt,two\n", "line 2: k must be a number, got 'two'"),
        ("file,options\na9.txt,unweighed\n", "line 2: unknown option 'unweighed'"),
        ("file,k\n,2\n", "line 2: the row names no file"),
    ],
)
def test_a_bad_table_of_cases_is_refused_with_its_line(data, table, message):
    (data / "cases.csv").write_text(table)
    with pytest.raises(InputError, match=message):
        cases_of(CASES)


@pytest.mark.slow
def test_many_short_runs_on_one_instance_use_every_worker_and_each_builds_it_once(lab, data):
    tasks = session_of("run", ["repeats=50"], plan_of_runs).tasks
    assert sorted(key for part in spread(tasks, 3) for key in part.runs) == sorted(tasks[0].runs)
    (lab.folder / "mine.py").write_text(
        "import os, fkss\ndef where(instance):\n    return fkss.Outcome(range(2), details={'pid': os.getpid()})\n"
    )
    lab.study(["mine:where"], repeats=40)
    lab.sweep("executor.workers=2")
    assert (len(lab.rows()), lab.rows()["detail.pid"].nunique()) == (40, 2)
    assert len((lab.folder / "built.txt").read_text().split()) == 2
