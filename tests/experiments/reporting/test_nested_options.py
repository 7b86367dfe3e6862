"""Runs that differ only in the list `disable` or the mapping `settings`, and that report nested details."""

import json

import pytest

from experiments import Report, load
from experiments.reporting.figures.style import safe_label
from experiments.store.frame import variant_name
from tests.experiments.conftest import Lab

MINE = """
import fkss

def tuned(instance, disable=None, settings=None):
    parts = {name: {"seconds": 0.5, "values": 1, "bounds": 0} for name in ("tabu", "lp") if name not in (disable or [])}
    return fkss.Outcome(range(instance.k), details={"components": parts, "order": list(parts)})
"""


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("lab"))
    (lab.folder / "mine.py").write_text(MINE)
    disabled = {"function": "mine:tuned", "disable": [[], ["lp"], ["lp", "tabu"]], "settings": {}}
    changed = {"function": "mine:tuned", "settings": [{"priority": 2}, {"priority": 4, "tenure": None}]}
    lab.study([disabled, changed], [{"name": "lp_gap", "m": 6, "k": 2}])
    return lab, lab.sweep("executor.workers=1").stdout


@pytest.mark.parametrize(
    ("label", "parameters", "expected"),
    [
        ("a(disable=[], x=1)", {"disable": [], "x": 1}, "a(x=1)"),
        ("a(x=1, settings={'b': None})", {"settings": {"b": None}, "x": 1}, "a(x=1)"),
        ("a(settings={'b': 1, 'c': 0.5})", {"settings": {"b": 1, "c": 0.5}}, "a(settings.b=1, settings.c=0.5)"),
        ("a(sizes=[1, 2], disable=lp)", {"sizes": [1, 2], "disable": "lp"}, "a(sizes=[1, 2], disable=lp)"),
    ],
)
def test_only_disable_and_settings_are_shortened(label, parameters, expected):
    assert variant_name(label, parameters) == expected


def test_a_long_label_breaks_after_punctuation():
    assert safe_label("auto(settings.tree_priority=4)", 22) == "auto (settings.tree_\npriority=4)"


@pytest.mark.slow
def test_each_variant_has_a_short_name_and_plain_columns(swept):
    lab, printed = swept
    runs = load(lab.out).set_index("variant")[["algo.disable", "algo.settings.priority"]]
    assert {name: list(row.dropna()) for name, row in runs.iterrows()} == {
        "tuned": [],
        "tuned(disable=lp)": ["lp"],
        "tuned(disable=lp+tabu)": ["lp+tabu"],
        "tuned(settings.priority=2)": [2],
        "tuned(settings.priority=4)": [4],
    }
    for text in (printed, lab.sweep("--dry-run").stdout, Report(lab.out).table("summary").markdown()):
        assert all(name in text for name in runs.index)
        assert not any(word in text for word in ("[", "{", "components"))


def test_nested_details_are_loaded_whole_and_exported_as_json(swept):
    lab, _ = swept
    expected = [(name, {"seconds": 0.5, "values": 1, "bounds": 0}) for name in ("tabu", "lp")]
    loaded, exported = (frame.set_index("variant").loc["tuned"] for frame in (load(lab.out), lab.rows()))
    assert list(loaded["detail.components"].items()) == expected
    assert list(json.loads(exported["detail.components"]).items()) == expected
    assert loaded["detail.order"] == json.loads(exported["detail.order"]) == ["tabu", "lp"]


def test_disable_and_each_setting_are_swept_parameters(swept):
    figures = {name: figure for name, figure in Report(swept[0].out).figures().items() if "-by-" in name}
    assert sorted(name.partition("-by-")[2] for name in figures) == ["disable", "settings-priority"]
    by_disable, by_priority = (figures[name].axes[-1] for name in sorted(figures))
    assert [label.get_text() for label in by_disable.get_xticklabels()] == ["default", "lp", "lp+tabu"]
    assert list(by_priority.lines[0].get_xdata()) == [2, 4]
