"""The speed of whole commands: starting, reading files, and sweeping."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from experiments.bench.measuring import median_seconds, table, verdict
from fkss.io.dataset import Dataset
from fkss.io.json_format import instance_json
from generators.random_bipartite import random_bipartite

_READ = """
import sys, time
from experiments.memory import peak_memory_mb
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


def _python(folder: str, *arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True, text=True).stdout


def startup() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, instance in (
            ("the bound proves it", random_bipartite()),
            ("CP-SAT proves it", random_bipartite(n=40, m=50, weights="uniform")),
        ):
            dataset = Dataset(instance.matrix, instance.element_labels, instance.set_labels, "", instance.weights)
            Path(folder, "small.json").write_text(instance_json(dataset, instance.k))
            command = partial(_python, folder, "-m", "fkss", "solve", "small.json", "--json")
            source = json.loads(command())["bound_by"]
            seconds = median_seconds(command, 5)
            rows.append(
                [
                    f"`fkss solve`, {instance.n_sets} sets, {name} ({source})",
                    f"{seconds:.2f} s",
                    "1.5 s",
                    verdict(seconds < 1.5),
                ]
            )
        rows.append(
            ["`fkss --help`", f"{median_seconds(partial(_python, folder, '-m', 'fkss', '--help'), 5):.2f} s", "", ""]
        )
    return table(["from a new process", "measured", "target", ""], rows)


def loading() -> str:
    measured = []
    with tempfile.TemporaryDirectory() as folder:
        for n_pairs in (1_000_000, 10_000_000):
            pairs = np.random.default_rng(0).integers([n_pairs // 10, n_pairs // 100], size=(n_pairs, 2))
            with Path(folder, "pairs.csv").open("w") as stream:
                stream.write("user,ad\n")
                for part in np.array_split(pairs, 100):
                    stream.writelines(f"user{user},ad{ad}\n" for user, ad in part.tolist())
            measured.append(
                np.median([json.loads(_python(folder, "-c", _READ, "pairs.csv")) for _ in range(3)], axis=0)
            )
    (seconds, megabytes), large = measured
    growth = large / measured[0]
    rows = [
        ["a million pairs", f"{seconds:.2f} s, {megabytes:.0f} MB", "2 s", verdict(seconds < 2)],
        [
            "ten million",
            f"{large[0]:.1f} s, {large[1]:.0f} MB: {growth[0]:.1f} and {growth[1]:.1f} times as much",
            "linear: at most 15 times",
            verdict(max(growth) <= 15),
        ],
    ]
    return table(["CSV", "measured", "target", ""], rows)


def sweeps() -> str:
    study = {
        "generators": [{"name": "random_bipartite", "n": 8, "m": 10, "set_size": 3}],
        "algorithms": ["random", "greedy", "pipage", "independent", "lll"],
        "baseline": {"iterations": 1000},
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "conf/study").mkdir(parents=True)
        Path(folder, "conf/study/tiny.yaml").write_text(json.dumps(study))
        Path(folder, "empty.py").write_text(_EMPTY_HYDRA_JOB)
        hydra_rate = _HYDRA_JOBS / median_seconds(
            partial(_python, folder, "empty.py", "-m", f"+seed=range({_HYDRA_JOBS})"), 1
        )
        sweep = partial(_python, folder, "-m", "experiments.sweep", "study=tiny")
        sweep("seeds=1", "out=warm")
        rate = 2000 / median_seconds(partial(sweep, "seeds=400", "out=small"), 1)
        large = partial(sweep, "seeds=2000", "repeats=10", "out=large")
        large()
        resume = median_seconds(large)
        load = median_seconds(
            partial(_python, folder, "-c", "import experiments; assert len(experiments.load('large')) == 100_000")
        )
    rows = [
        [
            "2,000 tiny runs and their 400 optima",
            f"{rate:.0f} runs/s; Hydra's multirun, {hydra_rate:.1f} empty jobs/s: {rate / hydra_rate:.0f} times",
            "25 times",
            verdict(rate >= 25 * hydra_rate),
        ],
        ["load 100,000 runs", f"{load:.1f} s", "10 s", verdict(load < 10)],
        ["resume 100,000 runs, with nothing to do", f"{resume:.1f} s", "10 s", verdict(resume < 10)],
    ]
    return table(["whole command", "measured", "target", ""], rows)
