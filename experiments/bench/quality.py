"""`auto` beside CP-SAT and HiGHS: values at 1, 10 and 20 seconds, and proofs."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from experiments.bench.cases import FAMILIES, WITH_BURDENS, WITH_CONDITIONS, Case, generated_cases, public_cases
from experiments.bench.measuring import Measurement, table
from fkss import Instance, RefutedBound, Result, solve
from fkss.proof import trust
from fkss.result import strongest_bound

_PEER_SECONDS = 20.0
# CP-SAT has stalled in presolve if its first solution takes longer than this.
_STALLED_SECONDS = 5.0


class _Results(NamedTuple):
    auto_1s: Result
    auto_10s: Result
    auto: Result
    cpsat: Result
    milp: Result

    @property
    def best_of_peers(self) -> float:
        return min(self.cpsat.upper_bound, self.milp.upper_bound)


def public(listing: Path) -> Measurement:
    """On the public files in this table."""
    return compare(public_cases(listing))


def families() -> Measurement:
    """On every generator."""
    return compare(generated_cases(FAMILIES))


def conditions() -> Measurement:
    """With quotas and base loads."""
    return compare(generated_cases(WITH_CONDITIONS))


def burdens() -> Measurement:
    """With a burden for each pair, dense and sparse."""
    return compare(generated_cases(WITH_BURDENS))


def compare(cases: Iterable[Case]) -> Measurement:
    """A row for each case, which is also printed as it comes, and then the totals."""
    load_provers()
    header = ["case", "auto 1 s", "auto 10 s", "auto 20 s", "cpsat 20 s", "milp 20 s"]
    rows = []
    totals: Counter[str] = Counter()
    goal_name = "the better peer"
    for case in cases:
        results = _solve_with_all(case)
        row = [case.name, f"{results.auto_1s.value:g}", f"{results.auto_10s.value:g}"]
        row += map(_cell, (results.auto, results.cpsat, results.milp))
        goal = results.best_of_peers
        if case.best_known is not None:
            goal_name = "the best known value"
            goal = case.best_known
            row.append(f"{goal:g}")
        print(*row, sep=" | ", flush=True)
        rows.append(row)
        facts = {
            "level": results.auto_1s.value <= results.best_of_peers,
            "ahead": results.auto_1s.value < results.best_of_peers,
            "reached in 1 s": results.auto_1s.value <= goal,
            "reached": results.auto_10s.value <= goal,
            "auto": results.auto.status == "optimal",
            "on its word": results.auto.status == "optimal" and results.auto.bound_basis != trust.CHECKED,
            "wide gap": not case.instance.scaled.burdens.are_equal
            and results.auto.lower_bound <= 0.98 * results.auto.value,
            "cpsat": results.cpsat.status == "optimal",
            "milp": results.milp.status == "optimal",
        }
        totals.update(name for name, holds in facts.items() if holds)

    if len(rows[0]) > len(header):
        header.append("best known")
    text = (
        f"{table(header, rows)}\n\n"
        f"- At 1 s, no worse than the better peer at 20 s on {totals['level']} of {len(rows)} cases, and better on "
        f"{totals['ahead']}.\n"
        f"- At or below {goal_name} on {totals['reached in 1 s']} of {len(rows)} at 1 s, and on {totals['reached']} at "
        "10 s.\n"
        f"- Proofs at 20 s: `auto` {totals['auto']}, of which {totals['on its word']} on CP-SAT's word; "
        f"`cpsat` {totals['cpsat']}; `milp` {totals['milp']}."
    )
    targets = {
        "at 1 s, never worse than a peer at 20 s": totals["level"] == len(rows),
        f"at 1 s, always at or below {goal_name}": totals["reached in 1 s"] == len(rows),
        f"at 10 s, always at or below {goal_name}": totals["reached"] == len(rows),
        "at least as many proofs as CP-SAT": totals["auto"] >= totals["cpsat"],
        "at 20 s, at most 3 cases left open": totals["auto"] >= len(rows) - 3,
        "at 20 s, every gap with unequal burdens under 2%": totals["wide gap"] == 0,
    }
    return Measurement(text, targets)


def load_provers() -> None:
    """Loading code is not timed, for us or for the peers."""
    for module in ("cpsat", "tree"):
        import_module(f"fkss.solver.components.{module}")


def _solve_with_all(case: Case) -> _Results:
    """Raises RefutedBound if one of the runs is better than another's bound allows."""
    instance = case.instance
    results = _Results(
        auto_1s=solve(instance, time_limit=1.0, ties="any"),
        auto_10s=solve(instance, time_limit=10.0, ties="any"),
        auto=solve(instance, time_limit=_PEER_SECONDS, ties="any"),
        cpsat=_best_cpsat(instance),
        milp=peer(instance, "milp"),
    )
    bounding = strongest_bound(*results)
    if bounding.lower_bound > min(result.upper_bound for result in results):
        raise RefutedBound(f"on {case.name}, another run refutes {bounding.algo}'s bound of {bounding.lower_bound!r}")
    return results


def peer(instance: Instance, algo: str, seconds: float = _PEER_SECONDS, **options: int) -> Result:
    """The solver alone, and taken at its word. It pays for no confirmation, and loses no proof for want of one."""
    result = solve(instance, algo, 0, seconds, objective="minimax", confirm=False, **options)
    if result.claimed_bound is None or result.claimed_bound <= result.lower_bound:
        return result
    status = "optimal" if result.claimed_bound >= result.upper_bound else result.status
    return replace(result, lower_bound=result.claimed_bound, status=status, bound_basis=str(result.claimed_by))


def _best_cpsat(instance: Instance) -> Result:
    """The best of 8 workers, of 2 unless that proved the optimum, and of no presolve where presolve stalled."""
    tried = [peer(instance, "cpsat", workers=8)]
    has_stalled = not tried[0].trace or tried[0].trace[0].seconds > _STALLED_SECONDS
    if has_stalled:
        tried.append(peer(instance, "cpsat", workers=8, presolve=False))
    if all(result.status != "optimal" for result in tried):
        tried.append(peer(instance, "cpsat", workers=2, presolve=not has_stalled))
    return min(tried, key=lambda result: (result.upper_bound, -result.lower_bound, result.runtime))


def _cell(result: Result) -> str:
    if math.isinf(result.upper_bound):
        return "none"
    if result.status == "optimal":
        return f"{result.value:g}, proven in {result.runtime:.2f} s"
    return f"{result.value:g} (≥ {result.lower_bound:g})"
