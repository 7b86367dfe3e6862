import os
import zipfile
from types import SimpleNamespace

import pandas as pd
import pytest

from experiments.store.older_rows import can_rebuild
from tests.helpers import ROOT, python

USERS_FILES = {
    "experiments/tools/__init__.py": "START = 0",
    "experiments/tools/picking.py": "import sys\ndef pick(instance):\n    return [sys.modules[__package__].START]",
    "experiments/foo.py": "from generators.rings import ring\nprint(ring(n=5).n_sets)",
    "generators/rings.py": (
        "import fkss\ndef ring(**options):\n"
        "    return fkss.Instance.from_sets([[v, v + 1] for v in range(options['n'])], 1)"
    ),
    "conf/gen/ring.yaml": "function: generators.rings:ring\nn: 4",
    "conf/algo/pick.yaml": "function: experiments.tools.picking:pick",
    "script.py": "import experiments.foo",
}
USERS_RUN = ["-m", "experiments.run", "algo=pick", "gen=ring", "baseline.enabled=false"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")
    return folder / "site"


def installed_in(folder):
    return os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@pytest.mark.slow
def test_the_wheel_runs_beside_a_foreign_conf_and_writes_nothing_into_itself(site, tmp_path):
    work = tmp_path / "work"
    installed = set(site.rglob("*"))
    (work / "conf" / "algo").mkdir(parents=True)
    for name in ("run.yaml", "common.yaml", "algo/pipage.yaml"):
        (work / "conf" / name).write_text("foreign: true\n")
    environment = installed_in(site)

    where = python("-c", "import experiments.plan.composer as c; print(c.OUR_FOLDER)", cwd=work, env=environment).stdout
    assert where.startswith(str(site))
    python("-m", "experiments.run", "algo=pipage", "gen=bounded_degree", cwd=work, env=environment)
    python("-m", "experiments.report", cwd=work, env=environment)
    assert {"runs.csv", "loads.png", "report.html"} <= {path.name for path in (work / "results" / "run").iterdir()}
    assert set(site.rglob("*")) == installed


@pytest.mark.parametrize("install", ["wheel", "editable"])
@pytest.mark.slow
def test_a_users_folders_with_our_packages_names_still_import(site, tmp_path, install):
    write(tmp_path, USERS_FILES)
    environment = installed_in(site if install == "wheel" else ROOT)
    for arguments in (["script.py"], ["-m", "experiments.foo"], ["-c", "from experiments import foo"]):
        assert python(*arguments, cwd=tmp_path, env=environment).stdout == "5\n"
    python(*USERS_RUN, cwd=tmp_path, env=environment)
    (row,) = pd.read_csv(tmp_path / "results" / "run" / "runs.csv").to_dict("records")
    assert (row["algo"], row["gen"], row["value"]) == ("pick", "ring", 1)


@pytest.mark.slow
def test_those_folders_are_found_from_elsewhere_and_an_edit_in_them_is_noticed(tmp_path):
    write(tmp_path / "project", USERS_FILES)
    here = {"cwd": tmp_path, "env": installed_in(ROOT)}
    python(*USERS_RUN, "--config-dir", "project/conf", **here)
    assert "1 selections are right" in python("-m", "experiments.check", **here).stdout
    write(tmp_path / "project", {"experiments/tools/__init__.py": "START = 1"})
    assert "0 already done" in python(*USERS_RUN, "--config-dir", "project/conf", "--dry-run", **here).stdout


def test_opening_a_store_never_runs_a_generator_from_the_users_folder():
    rebuilt = [can_rebuild(SimpleNamespace(function=f"generators.{name}:{name}")) for name in ("planted", "rings")]
    assert rebuilt == [True, False]


@pytest.mark.slow
def test_a_users_module_that_one_of_ours_hides_is_pointed_out(tmp_path):
    write(tmp_path, {"experiments/run.py": "raise SystemExit(7)", "generators/planted.py": "", "experiments/a.py": ""})
    done = python("-m", "experiments.run", "--dry-run", cwd=tmp_path, env=installed_in(ROOT))
    assert [line.split()[:2] for line in done.stderr.splitlines()] == [
        ["note:", "experiments.run"],
        ["note:", "generators.planted"],
    ]


@pytest.mark.parametrize("file", ["generators/__init__.py", "generators.py"])
def test_a_users_generators_that_hides_ours_gets_one_plain_message(tmp_path, file):
    write(tmp_path, {file: "", "experiments/foo.py": ""})
    here = {"cwd": tmp_path, "env": installed_in(ROOT)}
    cause = f"{tmp_path / file} hides the package 'generators'"
    for command in ("run", "sweep", "report", "check"):
        (message,) = python("-m", f"experiments.{command}", expect=2, **here).stderr.splitlines()
        assert message.startswith(f"error: {cause}")
    assert f"InputError: {cause}" in python("-c", "from experiments import load", expect=1, **here).stderr
    python("-c", "import experiments.foo", **here)
