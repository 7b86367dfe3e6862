"""Tabulates the benchmarks that compare how quickly the solver `auto`, CP-SAT and HiGHS prove optimality."""

import statistics

import pandas as pd

from experiments.bench.measuring import Measurement, table

_HEADER = ["case", "auto", "the better peer", "times faster", "with a proof", "its check"]


def measurement(results: pd.DataFrame, target: float, min_peer_seconds: float = 0.0) -> Measurement:
    """Tabulate the times to prove optimality on each instance, and test if `auto`'s mean speed-up reaches `target`.

    The speed-up is relative to the faster of CP-SAT and HiGHS. Its geometric mean is taken over the instances on which
    that solver needs more than `min_peer_seconds`. A run that did not prove optimality is counted as taking its time
    limit.
    """
    results = results.assign(seconds=results["seconds"].where(results["proven"], results["algo.time_limit"]))
    rows, speed_ups, checks_are_quick = [], [], True
    for case, runs in results.groupby("case", sort=False):
        fastest_first = runs.sort_values("seconds")
        repeats = fastest_first[fastest_first["solver"] == "auto"]
        ours = repeats.iloc[len(repeats) // 2]
        peer = fastest_first[fastest_first["solver"].isin(["cpsat", "milp"])].iloc[0]
        saved = runs[runs["solver"] == "auto_with_proof"].iloc[0]
        speed_up = peer["seconds"] / ours["seconds"]
        if peer["seconds"] > min_peer_seconds:
            speed_ups.append(speed_up)
        winner = f", `{peer['solver']}`" if peer["proven"] else ""
        rows.append([case, _time(ours), _time(peer) + winner, f"{speed_up:.1f}", *_proof_cells(saved)])
        checks_are_quick &= saved["proven"] and saved["detail.check_seconds"] <= max(10 * saved["seconds"], 2.0)

    mean, smallest = (statistics.geometric_mean(speed_ups), min(speed_ups)) if speed_ups else (0.0, 0.0)
    which = f" that take the better peer over {min_peer_seconds:g} s" if min_peer_seconds else ""
    text = (
        f"{table(_HEADER, rows)}\n\n"
        f"The summary's mean covers the {len(speed_ups)} cases{which}. Their smallest speed-up is {smallest:.1f}."
    )
    targets = {
        f"proofs {target:g} times faster than the better peer": mean >= target,
        "no proof slower than the better peer's": smallest >= 1,
        "a check takes at most 10 times the solve, or 2 s": checks_are_quick,
    }
    return Measurement(text, targets, [str(len(rows)), "", "", f"{mean:.0f} times"])


def _time(run: pd.Series) -> str:
    """Format a run's time to prove optimality. Give "over N s" if it hit its limit, and its status if it failed."""
    if run["proven"]:
        return f"{run['seconds']:.2f} s"
    return f"over {run['seconds']:g} s" if run["status"] in ("feasible", "short") else run["status"]


def _proof_cells(run: pd.Series) -> list[str]:
    """Format two table cells for a run that saved a proof of optimality.

    The first has the run's time and the size of the proof. The second has the time that checking the proof took.
    """
    if not run["proven"]:
        return [_time(run), ""]
    return [f"{_time(run)}, {run['detail.proof_bytes'] / 1e6:.2f} MB", f"{run['detail.check_seconds']:.2f} s"]
