import os
import zipfile

from tests.helpers import ROOT, python


def test_the_wheel_runs_beside_a_foreign_conf_and_writes_nothing_into_itself(tmp_path):
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    site, work = tmp_path / "site", tmp_path / "work"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    installed = set(site.rglob("*"))
    (work / "conf" / "algo").mkdir(parents=True)
    for name in ("run.yaml", "common.yaml", "algo/pipage.yaml"):
        (work / "conf" / name).write_text("foreign: true\n")
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}

    where = python("-c", "import experiments.plan.composer as c; print(c.OUR_FOLDER)", cwd=work, env=environment).stdout
    assert where.startswith(str(site))
    python("-m", "experiments.run", "algo=pipage", "gen=bounded_degree", cwd=work, env=environment)
    python("-m", "experiments.report", cwd=work, env=environment)
    assert {"runs.csv", "loads.png", "report.html"} <= {path.name for path in (work / "results" / "run").iterdir()}
    assert set(site.rglob("*")) == installed
