"""The units of work: a plan has a task for each instance, and a task has runs."""

import itertools
from collections.abc import Container
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from experiments.plan.specs import Spec
from experiments.plan.tags import Tags

RunKind = Literal["run", "baseline"]
"""A baseline is the search for the instance's optimum."""


class Run(NamedTuple):
    """One algorithm, once, on its task's instance."""

    key: str
    kind: RunKind
    spec: Spec
    seed: int
    repeat: int
    tags: Tags | None = None
    folder: Path | None = None
    """Under `hydra.job.chdir`, the working folder of the algorithm's function."""

    @property
    def algorithm_seed(self) -> int:
        """A stream apart from the generator's, which takes `seed` itself."""
        stream = np.random.SeedSequence(self.seed, spawn_key=(2**20, self.repeat))
        return int(stream.generate_state(1)[0] >> 1)


@dataclass(frozen=True)
class Task:
    """The runs on one instance, by their keys. They share it, and its relaxation."""

    key: str
    generator: Spec
    seed: int
    runs: dict[str, Run]

    def without(self, keys: Container[str]) -> "Task":
        """With these runs left out."""
        return replace(self, runs={key: run for key, run in self.runs.items() if key not in keys})

    def only(self, keys: Container[str]) -> "Task":
        """With all other runs left out."""
        return replace(self, runs={key: run for key, run in self.runs.items() if key in keys})


@dataclass
class Plan:
    """All that a command asks for, whether it is done already or not."""

    tasks: dict[str, Task] = field(default_factory=dict)
    parts: dict[str, list[str]] = field(default_factory=dict)
    """The keys of the runs in each part of a study. A run that two parts share is made once."""
    tags: set[str] = field(default_factory=set)
    """The `tags_text` of each of its configs."""
    best_known: dict[str, float] = field(default_factory=dict)
    """The published value for each generator's key, from a table of cases."""

    def without(self, finished: set[str]) -> list[Task]:
        """What is left to do."""
        return [left for task in self.tasks.values() if (left := task.without(finished)).runs]

    def run_keys(self) -> list[str]:
        """Without the baselines."""
        return list(dict.fromkeys(itertools.chain(*self.parts.values())))

    def versions(self) -> dict[str, str]:
        """The hash of each function and file that the plan uses."""
        specs = {task.generator.key: task.generator for task in self.tasks.values()}
        specs |= {run.spec.key: run.spec for task in self.tasks.values() for run in task.runs.values()}
        return {name: version for spec in specs.values() for name, version in spec.versions.items()}
