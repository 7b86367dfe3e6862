import pandas as pd

from experiments.reporting.naming import with_distinct_variants
from fkss.solver.algorithms import EXTERNAL


def variants(*rows):
    common = {"algo": "a", "variant": "a", "function": "mine:a", "instance": "i", "code": "c", "tags": ""}
    return list(with_distinct_variants(pd.DataFrame([common | row for row in rows]))["variant"])


def test_tags_are_shown_where_they_keep_two_versions_or_two_runs_apart():
    one, two = {"tags": "tag=1"}, {"tags": "tag=2"}
    assert variants(one, two) == variants(one, two | {"instance": "j", "code": "d"}) == ["a [tag=1]", "a [tag=2]"]
    assert variants(one, two | {"instance": "j"}) == ["a", "a"]


def test_a_program_keeps_its_options_and_shows_its_command_only_to_tell_it_from_another():
    def program(command, more=""):
        return {"function": EXTERNAL, "algo.command": command, "variant": f"a(command={command}{more})"}

    assert variants(program("./x (1), y"), program("./x (1), y", ", time_limit=2")) == ["a", "a(time_limit=2)"]
    assert variants(program("./x"), program("./y")) == ["a(command=./x)", "a(command=./y)"]
