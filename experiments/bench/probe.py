"""A script that times one benchmark task, using whichever version of fkss is on its import path.

The module `release` starts it once for each of the two versions that it compares. The script must also work with the
first release of fkss, so its instances have one weight per set, rather than a burden per element and set. Each line
that it prints gives the folder of the imported fkss, the seconds taken, and the peak memory in megabytes.
"""

import json
import os
import resource
import runpy
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import fkss
from generators.random_bipartite import random_bipartite

# The first release has no option `ties`, and returns any of the equally good selections.
_ANY_TIES: dict[str, Any] = {"ties": "any"} if find_spec("fkss.ties") or find_spec("fkss.solver") else {}


def _sparse(size: int) -> fkss.Instance:
    return random_bipartite(n=size, m=size, set_size=10, k=0.3, weights="uniform")


def _dense() -> fkss.Instance:
    return random_bipartite(n=2000, m=1000, set_size=667, k=0.3, weights="uniform")


def _rebuild(instance: fkss.Instance) -> fkss.Instance:
    return fkss.Instance.from_matrix(instance.matrix, instance.k, instance.weights)


def _largest() -> fkss.Instance:
    return random_bipartite(n=10**6, m=10**6, set_size=10, equal_sizes=True, k=0.3)


def _prove(instance: fkss.Instance) -> None:
    if fkss.solve(instance, time_limit=120, **_ANY_TIES).status != "optimal":
        raise RuntimeError("no proof in 120 s")


def _swap(instance: fkss.Instance, iterations: int) -> None:
    fkss.solve(instance, iterations=iterations, **_ANY_TIES)


def _command(instance: fkss.Instance, breaks_ties: bool = False) -> None:
    """Write the instance to a file, and run `fkss solve` on it in a new process."""
    sets = [column.nonzero()[0].tolist() for column in instance.matrix.toarray().T]
    Path("small.json").write_text(json.dumps({"sets": sets, "weights": instance.weights.tolist(), "k": instance.k}))
    # Let Python cache its bytecode, as it has after an installation.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": "bytecode"}
    flags = ["--ties", "any"] if _ANY_TIES and not breaks_ties else []
    command = [sys.executable, "-m", "fkss", "solve", "small.json", *flags]
    subprocess.run(command, env=environment, check=True, capture_output=True)


class Task(NamedTuple):
    """An action to time (`act`), a function that builds its instance (`draw`), and the number of timings (`rounds`)."""

    draw: Callable[[], fkss.Instance]
    act: Callable[[fkss.Instance], object]
    rounds: int = 15
    time_share: float = 1.0
    """The target for this code's time, as a share of the earlier commit's."""


TASKS = {
    "`from_matrix`, a million incidences": Task(partial(_sparse, 100_000), _rebuild),
    "1% relaxation, the same": Task(partial(_sparse, 100_000), partial(fkss.relax, method="first_order")),
    "`greedy`, the same": Task(partial(_sparse, 100_000), partial(fkss.solve, algo="greedy")),
    "`pipage`, 200,000 incidences": Task(partial(_sparse, 20_000), partial(fkss.solve, algo="pipage")),
    "50,000 swaps of `auto`, 50,000 incidences": Task(partial(_sparse, 5000), partial(_swap, iterations=50_000)),
    "20,000 swaps of `auto`, a million incidences": Task(partial(_sparse, 100_000), partial(_swap, iterations=20_000)),
    "2,000 swaps of `auto`, 2,000 × 1,000 and a third full": Task(_dense, partial(_swap, iterations=2000)),
    "a proof by `auto`, ten million incidences in sets of 10": Task(_largest, _prove, rounds=3, time_share=0.5),
    "`fkss solve` in a new process, 100 sets": Task(random_bipartite, _command, rounds=9),
    "the same, 50 sets with weights": Task(
        partial(random_bipartite, n=40, m=50, weights="uniform"), _command, rounds=9
    ),
    "the same, 100 sets, with the default tie-break, which that release lacks": Task(
        random_bipartite, partial(_command, breaks_ties=True), rounds=9
    ),
}


def main(task: Task) -> None:
    """Run and time the task once for each line of standard input, and print each measurement as a line of JSON."""
    # Load this module by its path, since the version under test may keep it elsewhere.
    memory = runpy.run_path(str(Path(__file__).parents[1] / "executors" / "memory.py"))
    for _ in sys.stdin:
        instance = task.draw()  # anew, so that nothing is cached
        started = time.perf_counter()
        task.act(instance)
        seconds = time.perf_counter() - started
        del instance
        megabytes = max(memory["peak_memory_mb"](), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
        print(json.dumps([str(Path(fkss.__file__).parents[1]), seconds, megabytes]), flush=True)


if __name__ == "__main__":
    main(TASKS[sys.argv[1]])
