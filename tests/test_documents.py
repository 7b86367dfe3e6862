"""The notebooks and the examples in the docs really run."""

import re
import shlex
import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from fkss.cli import main
from tests.helpers import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "results" / "paper" / "README.md"]


@pytest.mark.parametrize("name", ["tour", "your_algorithm"])
def test_a_notebook_runs_and_draws(name):
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": ROOT / "notebooks"}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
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
    assert all((page.parent / target).exists() for target in re.findall(r"\]\(([^)#]+)", text))
