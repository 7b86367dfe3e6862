"""Benchmarks of whole commands: their start-up time, reading large files, and running large batches of experiments."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from experiments.bench.measuring import Measurement, median_seconds, table
from fkss.io.dataset import Dataset
from fkss.io.formats.json_instances import instance_json
from generators.random_bipartite import random_bipartite

_READ = """
import sys, time
from experiments.executors.memory import peak_memory_mb
from fkss.io.reading import read
before, started = peak_memory_mb(), time.perf_counter()
read(sys.argv[1], 1, elements="user", sets="ad")
print([time.perf_counter() - started, peak_memory_mb() - before])
"""
_EMPTY_HYDRA_JOB = """
import hydra
hydra.main(version_base="1.3")(lambda config: None)()
"""
_HYDRA_JOBS = 200
_LOAD = "import experiments; assert len(experiments.load('large')) == 100_000"
_TINY_STUDY = {
    "generators": [{"name": "random_bipartite", "n": 8, "m": 10, "set_size": 3}],
    "algorithms": ["random", "greedy", "pipage", "independent", "lll"],
    "baseline": {"iterations": 1000},
}


def _python(folder: str, *arguments: str) -> str:
    """Run Python with these arguments in `folder`, and return what it prints."""
    return subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True, text=True).stdout


def startup() -> Measurement:
    """Time `fkss solve` on two small instances, and `fkss --help`, each in a new process."""
    rows = []
    targets = {}
    with tempfile.TemporaryDirectory() as folder:
        for instance in (random_bipartite(), random_bipartite(n=40, m=50, weights="uniform")):
            dataset = Dataset(instance.matrix, instance.element_labels, instance.set_labels, "", instance.weights)
            Path(folder, "small.json").write_text(instance_json(dataset, instance.k))
            command = partial(_python, folder, "-m", "fkss", "solve", "small.json", "--json")
            case = f"`fkss solve`, {instance.n_sets} sets, with its bound from `{json.loads(command())['bound_by']}`"
            seconds = median_seconds(command, 5)
            rows.append([case, f"{seconds:.2f} s"])
            targets[f"under 1.5 s for {case}"] = seconds < 1.5
        rows.append(["`fkss --help`", f"{median_seconds(partial(_python, folder, '-m', 'fkss', '--help'), 5):.2f} s"])
    return Measurement(table(["from a new process", "measured"], rows), targets)


def loading() -> Measurement:
    """Measure the time and memory to read CSV files of one million and of ten million (element, set) pairs."""
    seconds, megabytes = _read_pairs(1_000_000)
    large_seconds, large_megabytes = _read_pairs(10_000_000)
    time_growth = large_seconds / seconds
    memory_growth = large_megabytes / megabytes
    rows = [
        ["a million pairs", f"{seconds:.2f} s", f"{megabytes:.0f} MB"],
        ["ten million", f"{large_seconds:.1f} s", f"{large_megabytes:.0f} MB"],
        ["growth", f"{time_growth:.1f}", f"{memory_growth:.1f}"],
    ]
    targets = {
        "a million pairs in 2 s": seconds < 2,
        "10 times the pairs take at most 12 times as much": max(time_growth, memory_growth) <= 12,
    }
    return Measurement(table(["CSV", "time", "memory"], rows), targets)


def _read_pairs(n_pairs: int) -> tuple[float, float]:
    """Write a CSV file of random pairs, and return the seconds and megabytes that reading it takes.

    Each is the median over three new processes.
    """
    pairs = np.random.default_rng(0).integers([n_pairs // 10, n_pairs // 100], size=(n_pairs, 2))
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "pairs.csv").open("w") as stream:
            stream.write("user,ad\n")
            for part in np.array_split(pairs, 100):
                stream.writelines(f"user{user},ad{ad}\n" for user, ad in part.tolist())
        trials = [json.loads(_python(folder, "-c", _READ, "pairs.csv")) for _ in range(3)]
    seconds, megabytes = np.median(trials, axis=0)
    return seconds, megabytes


def sweeps() -> Measurement:
    """Measure the overhead of the experiment runner, on batches of thousands of tiny runs.

    Its runs per second are compared with those of Hydra's multirun. Two more timings use 100,000 stored runs: loading
    them, and restarting their batch when nothing is left to do.
    """
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "conf/study").mkdir(parents=True)
        Path(folder, "conf/study/tiny.yaml").write_text(json.dumps(_TINY_STUDY))
        Path(folder, "empty.py").write_text(_EMPTY_HYDRA_JOB)
        multirun = partial(_python, folder, "empty.py", "-m", f"+seed=range({_HYDRA_JOBS})")
        hydra_rate = _HYDRA_JOBS / median_seconds(multirun, 1)

        sweep = partial(_python, folder, "-m", "experiments.sweep", "study=tiny")
        sweep("seeds=1", "out=warm")
        rate = 2000 / median_seconds(partial(sweep, "seeds=400", "out=small"), 1)

        large_sweep = partial(sweep, "seeds=2000", "repeats=10", "out=large")
        large_sweep()
        resume = median_seconds(large_sweep)
        load = median_seconds(partial(_python, folder, "-c", _LOAD))
    rates = f"{rate:.0f} runs/s; Hydra's multirun, {hydra_rate:.1f} empty jobs/s: {rate / hydra_rate:.0f} times"
    rows = [
        ["2,000 tiny runs and their 400 optima", rates],
        ["load 100,000 runs", f"{load:.1f} s"],
        ["resume 100,000 runs, with nothing to do", f"{resume:.1f} s"],
    ]
    targets = {
        "25 times the rate of Hydra's multirun": rate >= 25 * hydra_rate,
        "load 100,000 runs in 10 s": load < 10,
        "resume 100,000 runs in 10 s": resume < 10,
    }
    return Measurement(table(["whole command", "measured"], rows), targets)
