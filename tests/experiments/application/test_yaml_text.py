import pytest
import yaml

from experiments.application.yaml_text import with_names_quoted

STUDY = """
seeds: 1
baseline: {enabled: no}
algorithms: [brute_force]
generators:
  - {name: file, path: poll.csv, k: 1, category: No, unweighted: yes}
  - name: file
    path: zones.csv
    elements: user
    sets: 010
    groups: on
    k: 2
    quotas: 1:1
"""


@pytest.mark.slow
def test_a_study_means_its_names_and_quotas_as_they_are_written(lab):
    (lab.folder / "poll.csv").write_text(",a,b\nx,Yes,Yes\ny,Yes,No\n")
    (lab.folder / "zones.csv").write_text("user,010,on\nu1,a,n\nu2,b,n\nu1,c,s\nu2,c,s\n")
    (lab.folder / "conf" / "study" / "mine.yaml").write_text(STUDY)
    lab.sweep()
    # Were yes the burden, the first would be 1, and without the quotas so would the second.
    assert sorted(lab.rows()["value"]) == [0, 2]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{path: a, quotas: {NO: 1:2, 7: [1, 2]}}", {"path": "a", "quotas": {"NO": "1:2", 7: [1, 2]}}),
        ("{path: é, sheet: &s 2026-01-02, sets: *s}", {"path": "é", "sheet": "2026-01-02", "sets": "2026-01-02"}),
        (
            "{name: file, category: [No, Maybe], sets: null, k: 1.0}",
            {"name": "file", "category": ["No", "Maybe"], "sets": None, "k": 1.0},
        ),
        ("{defaults: [{gen: file}], gen: {category: No}}", {"defaults": [{"gen": "file"}], "gen": {"category": "No"}}),
        ("{function: 'my:own', path: a, split: no}", {"function": "my:own", "path": "a", "split": False}),
    ],
)
def test_only_the_names_of_a_generator_that_reads_files_are_quoted(text, expected):
    assert yaml.safe_load(with_names_quoted(text)) == expected
