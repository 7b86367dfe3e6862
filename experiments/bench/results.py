"""Prepares the stored runs of a solver comparison for the benchmarks' tables and figure."""

import math
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from experiments.plan.specs import Spec
from experiments.plan.tasks import Plan
from fkss import RefutedBound
from generators.toolkit import Extras


def study_results(plan: Plan, runs: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `runs` that `plan` asks for, in its order, with six added columns for the benchmark tables.

    `case` names the instance, and `solver` the algorithm. `best` is the value, or infinity if the run did not select k
    sets. `bound` is the lower bound that the solver reports, even if fkss could not verify it, and `proven` says
    whether that bound reaches the value. `seconds` is the time of the solve.

    Raise RefutedBound if one run found a selection that is better than another run's bound allows.
    """
    cases = {key: _case_name(task.generator) for task in plan.tasks.values() for key in task.runs}
    runs = runs.set_index("run").loc[list(cases)].assign(case=pd.Series(cases))
    if runs["refuted_by"].notna().any():
        run = runs[runs["refuted_by"].notna()].iloc[0]
        raise RefutedBound(f"on {run.case}, the run {run.refuted_by} refutes {run.algo}'s bound {run.claimed_bound!r}")
    best = runs["upper_bound"].fillna(math.inf)
    bound = runs[["lower_bound", "claimed_bound"]].max(axis=1)
    return runs.assign(
        solver=runs["algo"].replace("best_cpsat", "cpsat"),
        best=best,
        bound=bound,
        proven=(runs["status"] == "optimal") | (bound >= best),
        seconds=runs.get("detail.seconds", runs["runtime"]).fillna(runs["runtime"]),
    )


def _case_name(generator: Spec) -> str:
    """Name an instance by its file or generator, its size, and the parameters that are not defaults."""
    parameters = dict(generator.parameters)
    words = [Path(parameters.pop("path")).name if "path" in parameters else generator.name]
    for key, value in parameters.items():
        word = key if value is True else f"{key}={value}"
        # The label names every parameter that is not a default, but also the defaults of the extras.
        if key in ("n", "m") or (word in generator.label and (key, value) not in asdict(Extras()).items()):
            words.append(word)
    return " ".join(words)
