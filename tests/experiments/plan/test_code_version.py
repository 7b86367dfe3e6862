import pytest

from experiments.plan.code_version import reachable_code
from experiments.plan.specs import algorithm_spec
from fkss.solver.algorithms import BUILT_IN


def test_an_algorithms_hash_covers_what_is_imported_late_and_no_other_algorithm():
    sources = algorithm_spec({"function": "pipage"}, None, 1).sources
    assert {
        "fkss.methods.lp.highs",
        "fkss.methods.lp.pdhg",
        "fkss.model.scaled",
        "fkss.methods.rounding.guarantee",
    } <= sources.keys()
    assert "fkss.methods.rounding.lll" not in sources
    assert "fkss.solver.components.cpsat" in algorithm_spec({"function": "auto"}, None, 1).sources


@pytest.mark.parametrize(
    ("statement", "module"),
    [
        ("from generators.common import solved", "generators.toolkit.declarations"),
        ("from fkss import solve", BUILT_IN["auto"].partition(":")[0]),
    ],
)
def test_a_users_hash_follows_released_paths_and_lazy_names(statement, module, tmp_path, monkeypatch):
    name = f"user_of_{statement.split()[-1]}"
    (tmp_path / f"{name}.py").write_text(statement)
    monkeypatch.syspath_prepend(tmp_path)
    assert module in reachable_code(name).sources
