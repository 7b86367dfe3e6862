"""The notebooks and the examples in the docs really run."""

import re
import shlex
import shutil
import tomllib

import nbformat
import pytest
import yaml
from nbclient import NotebookClient

import fkss
from fkss.cli import main
from tests.helpers import ROOT, SAMPLES

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md")), ROOT / "results" / "paper" / "README.md"]


@pytest.mark.parametrize("name", ["tour", "your_algorithm"])
@pytest.mark.slow
def test_a_notebook_runs_and_draws(name):
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": ROOT / "notebooks"}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
@pytest.mark.slow
def test_the_python_and_fkss_examples_of_a_page_run_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "docs" / "samples")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(), {}
    for language, code in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", text):
        if language == "python":
            exec(code, names)
        for command in (
            re.findall(r"(?m)^(?:\.venv/bin/)?fkss (.*)", code.replace("\\\n", " ")) if language == "sh" else ()
        ):
            assert main(shlex.split(command, comments=True)) == 0, command
    assert all((page.parent / target).exists() for target in re.findall(r"\]\((?!https:)([^)#]+)", text))


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_paths_that_a_guide_to_the_code_names_exist(page):
    paths = re.findall(r"`((?:fkss|experiments|generators|tests|conf|docs)/[^` ]*)`", (ROOT / page).read_text())
    assert len(paths) > 10
    assert [path for path in paths if "NAME" not in path and not (ROOT / path).exists()] == []


def test_the_three_statements_of_the_version_agree():
    packaged = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert packaged == yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == fkss.__version__
