"""Units of work, and the records that they leave."""

import base64
import time
import zlib
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from experiments.specs import Spec
from fkss.arrays import Ints

Record = dict[str, Any]

ANSWERED = ("optimal", "feasible", "short")
FINISHED = (*ANSWERED, "not_applicable")
# These are tried again by the next sweep. "lost" is a cluster task that was cancelled or pre-empted, and
# "stale" is a run whose code was edited while it waited.
FAILED = ("error", "invalid", "crash", "timeout", "out_of_memory", "lost", "stale")


class Run(NamedTuple):
    key: str
    kind: str
    """"run", or "baseline" for the search for the instance's optimum."""
    spec: Spec
    seed: int
    repeat: int

    @property
    def algorithm_seed(self) -> int:
        """A stream apart from the generator's, which takes `seed` itself."""
        return int(np.random.SeedSequence(self.seed, spawn_key=(2**20, self.repeat)).generate_state(1)[0] >> 1)


@dataclass(frozen=True)
class Task:
    """The runs on one instance. They share it, and its relaxation."""

    key: str
    generator: Spec
    seed: int
    runs: dict[str, Run]

    def without(self, finished: set[str]) -> "Task":
        return replace(self, runs={key: run for key, run in self.runs.items() if key not in finished})

    def record(self, run: Run, status: str, **facts: Any) -> Record:
        place = {
            "gen": self.generator.key,
            "algo": run.spec.key,
            "task": self.key,
            "seed": run.seed,
            "repeat": run.repeat,
        }
        return {"kind": run.kind, "key": run.key, **place, "status": status, "finished": time.time(), **facts}


def pack_selection(selected: Ints) -> str:
    """One bit for each set, compressed."""
    return base64.b64encode(zlib.compress(np.packbits(np.bincount(selected) > 0).tobytes(), 1)).decode()


def unpack_selection(text: str) -> Ints:
    return np.flatnonzero(np.unpackbits(np.frombuffer(zlib.decompress(base64.b64decode(text)), dtype=np.uint8)))
