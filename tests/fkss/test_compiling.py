import os

from tests.helpers import python

SOLVE = "import fkss; print(fkss.solve(fkss.Instance.from_matrix([[1, 1]], 1), 'degree_two').value)"


def test_compilation_is_announced_once_and_cached(tmp_path):
    environment = os.environ | {"FKSS_CACHE_DIR": str(tmp_path)}
    first, second = (python("-c", SOLVE, cwd=tmp_path, env=environment) for _ in range(2))
    assert first.stderr.count("compiling") == 1
    assert (first.stdout, second.stdout, second.stderr) == ("1.0\n", "1.0\n", "")


def test_an_unusable_cache_folder_falls_back_to_a_temporary_one(tmp_path):
    (tmp_path / "file").touch()
    unusable = dict.fromkeys(["FKSS_CACHE_DIR", "XDG_CACHE_HOME"], str(tmp_path / "file" / "below"))
    python("-c", SOLVE, cwd=tmp_path, env=os.environ | unusable | {"TMPDIR": str(tmp_path)})
    assert list(tmp_path.glob("fkss-cache-*/**/*.nbi"))
