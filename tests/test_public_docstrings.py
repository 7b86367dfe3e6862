"""The API reference lists the whole public interface, each docstring in it is complete, and every example runs."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module

import pytest

import experiments
import fkss
from fkss.solver.algorithms import BUILT_IN, EXTERNAL
from generators import toolkit
from tests.helpers import ROOT, python

LISTED = re.findall(r"(?m)^\.\. auto\w+:: ([\w.]+)", (ROOT / "docs" / "api.rst").read_text())
ALGORITHMS = [pkgutil.resolve_name(target) for target in (*BUILT_IN.values(), EXTERNAL)]
SOURCES = [path for package in ("fkss", "generators", "experiments") for path in sorted((ROOT / package).rglob("*.py"))]


def with_methods(name):
    thing = pkgutil.resolve_name(name)
    own = [member for member in vars(thing) if not member.startswith("_")] if inspect.isclass(thing) else []
    return [name, *(f"{name}.{member}" for member in own if callable(getattr(thing, member)))]


def sections(thing):
    _, *parts = re.split(r"(?m)^(\w+)\n-+\n", inspect.getdoc(thing))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def test_the_reference_lists_every_public_name():
    public = [getattr(package, name) for package in (fkss, experiments, toolkit) for name in package.__all__]
    families = [path.stem for path in (ROOT / "conf" / "gen").glob("*.yaml") if path.stem != "cases"]
    public += [*ALGORITHMS, *(pkgutil.resolve_name(f"generators.{name}:{name}") for name in families)]
    assert set(filter(callable, public)) <= set(map(pkgutil.resolve_name, LISTED))


@pytest.mark.parametrize("name", [each for name in LISTED for each in with_methods(name)])
def test_a_docstring_names_each_parameter_and_has_an_example(name):
    thing = pkgutil.resolve_name(name)
    found = sections(thing)
    assert ">>>" in found["Examples"]
    takes_only_a_message = inspect.isclass(thing) and issubclass(thing, ValueError)
    parameters = [] if takes_only_a_message else list(inspect.signature(thing).parameters)
    described = re.findall(r"(?m)^\**(\w+)", found.get("Parameters") or found.get("Attributes", ""))
    if "Attributes" in found:  # fkss builds these, so their own fields matter and not their constructors
        own = [field for field in inspect.get_annotations(thing) if field[0] != "_" and field != "scaled"]
        assert described == own
    else:
        assert described == [parameter for parameter in parameters if parameter != "self"]
    assert inspect.isclass(thing) or "Returns" in found
    if thing in ALGORITHMS:
        assert re.findall(r"(?m)^(\w+):", found["Notes"]) == ["Guarantee", "Time", "Source"]


@pytest.mark.parametrize(
    "module", [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in SOURCES if ">>>" in path.read_text()]
)
@pytest.mark.slow
def test_the_examples_give_what_they_show(module, monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testmod(import_module(module), globs={})
    assert (failed, tried > 0) == (0, True)


@pytest.mark.slow
def test_the_manual_builds_without_a_warning(tmp_path):
    python("-m", "sphinx", "--quiet", "--fail-on-warning", ROOT / "docs", tmp_path, cwd=tmp_path)
    page = (tmp_path / "api.html").read_text()
    assert all(f'id="{name}"' in page for name in LISTED)
