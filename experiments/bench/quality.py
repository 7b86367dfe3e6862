"""Tabulates the benchmarks that compare the values and bounds of the solver `auto` with those of CP-SAT and HiGHS."""

import math

import numpy as np
import pandas as pd

from experiments.bench.measuring import Measurement, table
from fkss.proof import trust


def by_solver(results: pd.DataFrame) -> list[pd.DataFrame]:
    """Split the results into four frames: `auto` with a short time limit, `auto` with a long one, CP-SAT and HiGHS.

    Each frame has one row for each instance.
    """
    # The groups come sorted, by the solver's name and then by its time limit.
    groups = results.groupby(["solver", "algo.time_limit"])
    return [runs.reset_index(drop=True) for _, runs in groups]


def heading(runs: pd.DataFrame) -> str:
    """Return a heading such as "auto 1 s" for runs that share one solver and one time limit."""
    return f"{runs['solver'][0]} {runs['algo.time_limit'][0]:g} s"


def measurement(results: pd.DataFrame) -> Measurement:
    """Tabulate the values and bounds of `auto`, CP-SAT and HiGHS, with a row for each instance.

    Also count the instances on which `auto` beats both others, and those on which each solver proves optimality.
    """
    short, long, cpsat, milp = by_solver(results)
    columns = {"case": short["case"], heading(short): short.apply(_value, axis=1)}
    columns |= {heading(runs): runs.apply(_cell, axis=1) for runs in (long, cpsat, milp)}
    of_peers = np.minimum(cpsat["best"], milp["best"])
    goal_name, goal = "the better peer's value", of_peers
    if "best_known" in short:
        goal_name, goal = "the best known value", short["best_known"].fillna(of_peers)
        columns["best known"] = short["best_known"].map("{:g}".format, na_action="ignore").fillna("")

    count = len(short)
    better, worse = (short["best"] < of_peers).sum(), (short["best"] > of_peers).sum()
    reached = {f"{runs['algo.time_limit'][0]:g} s": (runs["best"] <= goal).sum() for runs in (short, long)}
    proofs = [runs["proven"].sum() for runs in (long, cpsat, milp)]
    unchecked = (long["proven"] & (long["bound_basis"] != trust.CHECKED)).sum()
    text = (
        f"{table(list(columns), list(zip(*columns.values(), strict=True)))}\n\n"
        f"`auto` reaches {goal_name} on {' and '.join(f'{n} in {limit}' for limit, n in reached.items())}, of {count} "
        f"cases. Of its proofs, {unchecked} rest on CP-SAT's word."
    )
    gaps = long["best"] - long["bound"]
    targets = {
        f"{heading(short)} is never worse than a peer": worse == 0,
        **{f"in {limit}, always at or below {goal_name}": n == count for limit, n in reached.items()},
        "at least as many proofs as CP-SAT": proofs[0] >= proofs[1],
        "at most 3 cases left open": proofs[0] >= count - 3,
        "every gap is under 2%, or at most 1": ((gaps < 0.02 * long["best"]) | (gaps <= 1)).all(),
    }
    summary = [str(count), f"{better} / {count - better - worse} / {worse}", " / ".join(map(str, proofs)), ""]
    return Measurement(text, targets, summary)


def _value(run: pd.Series) -> str:
    """Format a run's value for a table. Give "none" if the run did not find k sets, and its status if it failed."""
    if math.isinf(run["best"]):
        return "none" if run["status"] == "short" else run["status"]
    return f"{run['best']:g}"


def _cell(run: pd.Series) -> str:
    """Format a run's value for a table, followed by its time if it proved optimality, or else by its lower bound."""
    if math.isinf(run["best"]):
        return _value(run)
    if run["proven"]:
        return f"{run['best']:g}, proven in {run['seconds']:.2f} s"
    return f"{run['best']:g} (≥ {run['bound']:g})"
