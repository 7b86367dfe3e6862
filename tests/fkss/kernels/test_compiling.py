import os
import resource
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

from fkss.kernels.compiling import _Kernel
from fkss.kernels.disk_cache import kernel_sources
from fkss.solver import algorithms
from tests.helpers import ROOT, python

SOLVE = "import fkss; print(fkss.solve(fkss.Instance.from_matrix([[1, 1]], 1), 'degree_two').value)"


@pytest.mark.slow
def test_compilation_is_announced_once_and_cached(tmp_path):
    environment = os.environ | {"FKSS_CACHE_DIR": str(tmp_path)}
    first, second = (python("-c", SOLVE, cwd=tmp_path, env=environment) for _ in range(2))
    assert first.stderr.count("compiling") == 1
    assert (first.stdout, second.stdout, second.stderr) == ("1.0\n", "1.0\n", "")


@pytest.mark.slow
def test_an_unusable_cache_folder_falls_back_to_a_temporary_one(tmp_path):
    (tmp_path / "file").touch()
    unusable = dict.fromkeys(["FKSS_CACHE_DIR", "XDG_CACHE_HOME"], str(tmp_path / "file" / "below"))
    python("-c", SOLVE, cwd=tmp_path, env=os.environ | unusable | {"TMPDIR": str(tmp_path)})
    assert list(tmp_path.glob("fkss-cache-*/**/*.kernel"))


DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[:100],
    # This block lies inside the machine code, so the file still unpickles. Loading it once ended in a segfault.
    "a zeroed block": lambda content: content[:2560] + bytes(4096) + content[2560 + 4096 :],
}


@pytest.mark.slow
def test_a_damaged_cache_file_is_reported_and_replaced(tmp_path):
    environment = os.environ | {"FKSS_CACHE_DIR": str(tmp_path)}
    python("-c", SOLVE, cwd=tmp_path, env=environment)
    for name, damage in DAMAGE.items():
        for path in tmp_path.rglob("*.kernel"):
            path.write_bytes(damage(path.read_bytes()))
        done = python("-c", SOLVE, cwd=tmp_path, env=environment)
        assert (done.stdout, done.stderr.count("is damaged"), done.stderr.count("compiling")) == ("1.0\n", 1, 1), name
    assert python("-c", SOLVE, cwd=tmp_path, env=environment).stderr == ""


@pytest.mark.slow
def test_processes_that_start_together_leave_a_sound_cache(tmp_path):
    def solve(_=None):
        return python("-c", SOLVE, cwd=tmp_path, env=os.environ | {"FKSS_CACHE_DIR": str(tmp_path)})

    with ThreadPoolExecutor(3) as pool:
        assert {(done.stdout, "damaged" in done.stderr) for done in pool.map(solve, range(3))} == {("1.0\n", False)}
    assert solve().stderr == ""
    assert {path.suffix for path in tmp_path.rglob("*") if path.is_file()} == {".kernel"}


@pytest.mark.parametrize("room", [0, 5000])
@pytest.mark.slow
def test_a_full_disk_costs_only_the_cache(tmp_path, room):
    done = python(
        "-c",
        SOLVE,
        cwd=tmp_path,
        env=os.environ | {"FKSS_CACHE_DIR": str(tmp_path)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert (done.stdout, done.stderr.count("cannot save the kernels")) == ("1.0\n", 1)


@pytest.mark.slow
def test_each_processor_has_a_folder_of_its_own(tmp_path):
    code = "from fkss.kernels import disk_cache; print(disk_cache.folder())"
    other = "from llvmlite import binding; binding.get_host_cpu_name = lambda: 'another'; "
    environment = os.environ | {"FKSS_CACHE_DIR": str(tmp_path)}
    here, again, there = (python("-c", first + code, cwd=tmp_path, env=environment).stdout for first in ("", "", other))
    assert here == again != there


def test_the_kernels_run_uncompiled_where_numba_is_turned_off(tmp_path):
    assert python("-c", SOLVE, cwd=tmp_path, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}).stdout == "1.0\n"


def test_the_cache_is_keyed_by_every_file_that_holds_compiled_code():
    for name in algorithms.BUILT_IN:
        algorithms.load(name)
    import_module("fkss.methods.leximin.searching")
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("fkss.")]
    compiled = [value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)]
    functions = [function.py_func for function in compiled]
    functions += [
        value._function for module in modules for value in vars(module).values() if isinstance(value, _Kernel)
    ]
    files = {Path(function.__code__.co_filename) for function in functions}
    assert {path.parent.name for path in files} == {
        "branch_and_bound",
        "kernels",
        "leximin",
        "lp",
        "methods",
        "polynomial",
        "rounding",
        "search",
    }
    assert files <= set(kernel_sources())


@pytest.mark.slow
def test_only_the_kernels_that_a_run_calls_are_compiled_and_not_in_its_time(tmp_path):
    code = """
import time
import fkss
from numba.core import event

class AnHourEach(event.Listener):
    hours = 0
    def on_start(self, _):
        self.hours += 1
    def on_end(self, _):
        pass

compilations, real_time = AnHourEach(), time.perf_counter
event.register("numba:compile", compilations)
time.perf_counter = lambda: real_time() + 3600 * compilations.hours
result = fkss.solve(fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], 2), time_limit=1000)
print(result.status, compilations.hours > 0, int(result.runtime // 3600))
"""
    done = python("-c", code, cwd=tmp_path, env=os.environ | {"FKSS_CACHE_DIR": str(tmp_path)})
    assert done.stdout == "optimal True 0\n"
    assert {path.name.split(".")[0] for path in tmp_path.rglob("*.kernel")} == {"degree_two"}


@pytest.mark.slow
def test_warming_up_leaves_nothing_to_compile_later(tmp_path):
    code = "import runpy, sys; runpy.run_module('fkss.warm_up', run_name='__main__'); print(*sys.modules)"
    loaded = python("-c", code, cwd=tmp_path).stdout.split()
    assert {".".join(path.relative_to(ROOT).with_suffix("").parts) for path in kernel_sources()} <= set(loaded)
