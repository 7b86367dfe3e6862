"""Defines how work is organised: a `Plan` has a `Task` for each instance, which holds the `Run`s on that instance."""

import itertools
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from experiments.plan.specs import Spec

RunKind = Literal["run", "baseline"]
"""The kind of a run: "run" for an algorithm under test, or "baseline" for the search for the instance's optimum."""
Tags = Mapping[str, str | float]
"""The keys that a user adds to a config, such as +tag=v2. Each becomes a column of the results."""


class Run(NamedTuple):
    """One planned execution of one algorithm on one instance."""

    key: str
    kind: RunKind
    spec: Spec
    seed: int
    repeat: int
    tags: Tags | None = None
    folder: Path | None = None
    """The working folder of the algorithm's function under `hydra.job.chdir`, and otherwise None."""

    @property
    def algorithm_seed(self) -> int:
        """The algorithm's random seed, derived from `seed` and `repeat`.

        It differs from `seed`, which the generator gets, so that the algorithm's random numbers are independent of the
        instance's.
        """
        stream = np.random.SeedSequence(self.seed, spawn_key=(2**20, self.repeat))
        return int(stream.generate_state(1)[0] >> 1)


@dataclass(frozen=True)
class Task:
    """An instance, given by a generator and a seed, with the runs to make on it. The runs share its LP relaxation."""

    key: str
    generator: Spec
    seed: int
    runs: dict[str, Run]

    def without(self, keys: Container[str]) -> "Task":
        """Return a copy of the task without the runs that have these keys."""
        return replace(self, runs={key: run for key, run in self.runs.items() if key not in keys})

    def only(self, keys: Container[str]) -> "Task":
        """Return a copy of the task with only the runs that have these keys."""
        return replace(self, runs={key: run for key, run in self.runs.items() if key in keys})


@dataclass
class Plan:
    """All the runs that a command asks for, grouped by instance, including those whose results are already stored."""

    tasks: dict[str, Task] = field(default_factory=dict)
    parts: dict[str, list[str]] = field(default_factory=dict)
    """The keys of the runs in each part of a study. A run that two parts share is made once."""
    tags: set[str] = field(default_factory=set)
    """The tags of each of the command's configs, as `tags_text` writes them."""
    best_known: dict[str, float] = field(default_factory=dict)
    """The best published value for each instance file that has one, indexed by the `Spec.key` of its generator."""

    def without(self, finished: set[str]) -> list[Task]:
        """Return the tasks without the runs whose keys are in `finished`. A task with no run left is dropped."""
        return [left for task in self.tasks.values() if (left := task.without(finished)).runs]

    def run_keys(self) -> list[str]:
        """Return the id of each planned run once, leaving out the baseline runs, which only search for the optimum."""
        return list(dict.fromkeys(itertools.chain(*self.parts.values())))

    def versions(self) -> dict[str, str]:
        """Return a dict from the name of each function and data file that the plan uses to a hash of its contents."""
        specs = {task.generator.key: task.generator for task in self.tasks.values()}
        specs |= {run.spec.key: run.spec for task in self.tasks.values() for run in task.runs.values()}
        return {name: version for spec in specs.values() for name, version in spec.versions.items()}


def tags_text(tags: Tags | None) -> str:
    """Return the user's labels for a run as one line of text, such as "machine=b, tag=v2"."""
    return ", ".join(f"{name}={value}" for name, value in (tags or {}).items())
