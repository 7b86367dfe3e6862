"""The time to a proof, beside the better of CP-SAT and HiGHS, and the time to recheck it."""

import statistics
import time
from collections.abc import Iterable
from typing import NamedTuple

from experiments.bench.cases import DENSE_PROOFS, SPARSE_PROOFS, Case, generated_cases
from experiments.bench.measuring import Measurement, table
from experiments.bench.quality import load_provers, peer
from fkss import RefutedBound, Result, solve
from fkss.answers.saved.proofs import decoded, encoded

_OUR_SECONDS = 60.0
# A peer is stopped at this many times our time, but not before this many seconds.
_PEER_PATIENCE = 60
_MIN_PEER_SECONDS = 10.0
_PEERS: list[tuple[str, dict[str, int]]] = [("cpsat", {"workers": 8}), ("milp", {}), ("cpsat", {"workers": 2})]


class _Race(NamedTuple):
    ours: Result
    peer: str
    """Empty if none finished."""
    peer_seconds: float
    seconds_with_proof: float
    checking_seconds: float
    proof_bytes: int

    @property
    def speed_up(self) -> float:
        return (
            self.peer_seconds / self.ours.runtime if self.ours.status == "optimal" else self.peer_seconds / _OUR_SECONDS
        )


def dense() -> Measurement:
    """With a burden for each pair, and up to 100 sets."""
    return compare(generated_cases(DENSE_PROOFS), target=20, least_peer_seconds=1.0)


def sparse() -> Measurement:
    """With weights, and 40 to 200 sets."""
    return compare(generated_cases(SPARSE_PROOFS), target=3, least_peer_seconds=0.0)


def compare(cases: Iterable[Case], target: float, least_peer_seconds: float) -> Measurement:
    """The mean is over the cases that take the better peer longer than `least_peer_seconds`."""
    load_provers()
    rows, races = [], []
    for case in cases:
        race = _race(case)
        ours = f"{race.ours.runtime:.2f} s" if race.ours.status == "optimal" else f"over {_OUR_SECONDS:.0f} s"
        theirs = f"{race.peer_seconds:.2f} s, `{race.peer}`" if race.peer else f"over {race.peer_seconds:.0f} s"
        proof = f"{race.seconds_with_proof:.2f} s, {race.proof_bytes / 1e6:.2f} MB"
        rows.append([case.name, ours, theirs, f"{race.speed_up:.1f}", proof, f"{race.checking_seconds:.2f} s"])
        print(*rows[-1], sep=" | ", flush=True)
        races.append(race)

    speed_ups = [race.speed_up for race in races if race.peer_seconds > least_peer_seconds] or [0.0]
    mean = statistics.geometric_mean(speed_ups) if min(speed_ups) else 0.0
    which = (
        f"the {len(speed_ups)} cases that take the peer over {least_peer_seconds:g} s" if least_peer_seconds else "all"
    )
    header = ["case", "auto", "the better peer", "times faster", "with a proof", "its check"]
    text = (
        f"{table(header, rows)}\n\n"
        f"Over {which}, `auto` is {mean:.0f} times faster as a geometric mean, "
        f"and at the least {min(speed_ups):.1f} times."
    )
    targets = {
        f"proofs {target} times faster than the better peer": mean >= target,
        "no proof slower than the better peer's": min(speed_ups) >= 1,
        "a check takes at most 10 times the solve, or 2 s": all(
            race.checking_seconds <= max(10 * race.seconds_with_proof, 2.0) for race in races
        ),
    }
    return Measurement(text, targets)


def _race(case: Case) -> _Race:
    """Ours is the median of three seeds. Each peer has only as long as the best before it took."""
    instance = case.instance
    ours = sorted(
        (solve(instance, seed=seed, time_limit=_OUR_SECONDS, ties="any") for seed in range(3)), key=lambda r: r.runtime
    )[1]
    winner, seconds = "", max(_MIN_PEER_SECONDS, min(_PEER_PATIENCE * ours.runtime, 2 * _OUR_SECONDS))
    for algo, options in _PEERS:
        theirs = peer(instance, algo, seconds, **options)
        if theirs.upper_bound < ours.lower_bound:
            raise RefutedBound(f"on {case.name}, {algo} refutes our bound of {ours.lower_bound!r}", theirs.selected)
        if theirs.status == "optimal" and theirs.runtime < seconds:
            winner, seconds = algo, theirs.runtime

    with_proof = solve(instance, time_limit=_OUR_SECONDS, ties="any", proof=True)
    text = encoded(with_proof.proof, instance.set_labels) if with_proof.proof else ""
    started = time.perf_counter()
    checked = [each.bound(instance) for each in (with_proof.certificate, text and decoded(text).proof) if each]
    checking_seconds = time.perf_counter() - started
    if max(checked) < with_proof.lower_bound:
        raise RuntimeError(f"on {case.name}, the proof shows only {max(checked)!r} of {with_proof.lower_bound!r}")
    return _Race(ours, winner, seconds, with_proof.runtime, checking_seconds, len(text))
