"""`auto` beside CP-SAT and HiGHS: values at 1, 10 and 20 seconds, and proofs."""

import csv
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from experiments.bench.measuring import table, verdict
from fkss import Instance, RefutedBound, Result, read, solve, trust

_PEER_SECONDS = 20.0
# CP-SAT has stalled in presolve if its first solution takes longer than this.
_STALLED_SECONDS = 5.0

_FAMILIES: list[tuple[str, dict[str, Any]]] = [
    ("random_bipartite", {"n": 60, "m": 80, "weights": "uniform"}),
    ("random_bipartite", {"n": 2000, "m": 2000, "set_size": 10, "k": 0.3, "weights": "uniform"}),
    ("random_bipartite", {"n": 10000, "m": 10000, "set_size": 10, "k": 0.3}),
    ("bounded_degree", {"n": 1000, "m": 1000, "degree": 10, "k": 0.24}),
    ("bounded_degree", {"n": 1000, "m": 1000, "degree": 12, "k": 0.8, "weights": "heavy_tailed"}),
    ("laminar", {"m": 5000, "depth": 8, "weights": "uniform"}),
    ("degree_two", {"m": 5000, "weights": "uniform"}),
    ("integrality_gap", {"k": 5}),
    ("lp_gap", {"m": 1000, "k": 10, "weights": "uniform"}),
    ("independent_set", {"m": 1000, "k": 0.44}),
    ("planted", {"n": 300, "m": 600}),
    ("ads", {"n": 5000, "m": 500, "dislikes": 15}),
    ("ads", {"n": 2000, "m": 300, "dislikes": 10, "weights": "uniform"}),
    ("facility", {"n": 4000, "m": 1000, "radius": 0.04, "weights": "uniform"}),
]
_CONDITIONS: list[tuple[str, dict[str, Any]]] = [
    (
        "random_bipartite",
        {"n": 500, "m": 1000, "set_size": 8, "k": 0.3, "weights": "uniform", "groups": 20, "base_load": 60},
    ),
    ("bounded_degree", {"n": 2000, "m": 2000, "degree": 10, "k": 0.3, "groups": 100, "base_load": 2}),
    ("ads", {"n": 2000, "m": 300, "dislikes": 10, "groups": 10, "base_load": 3}),
    ("facility", {"n": 2000, "m": 500, "radius": 0.05, "weights": "uniform", "groups": 12, "base_load": 80}),
]


class _Case(NamedTuple):
    name: str
    instance: Instance
    best_known: float | None = None


def reference(folder: Path) -> str:
    if not (folder / "reference.csv").is_file():
        return ""
    rows = csv.DictReader((folder / "reference.csv").read_text().splitlines())
    return _compare(
        _Case(
            row["file"],
            read(folder / row["file"], int(row["k"]), **reference_options(row["options"])),
            float(row["best_known"]),
        )
        for row in rows
    )


def reference_options(text: str) -> dict[str, Any]:
    """The `options` column of reference.csv, as keywords for `fkss.read`."""
    pairs = (word.partition("=")[::2] for word in text.split())
    return {name: float(value) if name.startswith("radius") else value or True for name, value in pairs}


def families() -> str:
    return _compare(_generated(_FAMILIES))


def conditions() -> str:
    return _compare(_generated(_CONDITIONS))


def _generated(cases: list[tuple[str, dict[str, Any]]]) -> Iterator[_Case]:
    for family, parameters in cases:
        instance = getattr(import_module(f"generators.{family}"), family)(**parameters)
        yield _Case(" ".join([family, *(f"{name}={value}" for name, value in parameters.items())]), instance)


def _compare(cases: Iterable[_Case]) -> str:
    import_module("fkss.search.proof")  # loading code is not timed, for us or for the peers
    rows, level, ahead, reached = [], [], [], []
    proofs = {"auto": 0, "cpsat": 0, "milp": 0}
    on_its_word = 0
    for name, instance, best_known in cases:
        quick, longer, longest = (solve(instance, time_limit=seconds) for seconds in (1.0, 10.0, _PEER_SECONDS))
        cpsat, milp = _best_cpsat(instance), _peer(instance, "milp")
        results = (quick, longer, longest, cpsat, milp)
        if (bounding := max(results, key=lambda r: r.lower_bound)).lower_bound > min(r.upper_bound for r in results):
            raise RefutedBound(f"on {name}, another run refutes {bounding.algo}'s bound of {bounding.lower_bound!r}")
        on_its_word += longest.status == "optimal" and longest.bound_basis != trust.CHECKED
        peers = min(cpsat.upper_bound, milp.upper_bound)
        level.append(quick.value <= peers)
        ahead.append(quick.value < peers)
        reached.append(longer.value <= (peers if best_known is None else best_known))
        for algo, result in zip(proofs, (longest, cpsat, milp), strict=True):
            proofs[algo] += result.status == "optimal"
        known = "" if best_known is None else f"{best_known:g}"
        marked = [
            f"{result.value:g}{'' if met[-1] else ' (**missed**)'}"
            for result, met in ((quick, level), (longer, reached))
        ]
        rows.append([name, *marked, *map(_cell, (longest, cpsat, milp)), *([known] if known else [])])
        print(*rows[-1], sep=" | ", flush=True)
    header = ["case", "auto 1 s", "auto 10 s", "auto 20 s", "cpsat 20 s", "milp 20 s", "best known"][: len(rows[0])]
    against = "the best known value" if len(header) == 7 else "the better peer"
    return (
        f"{table(header, rows)}\n\n"
        f"- At 1 s, no worse than the better peer at 20 s on {sum(level)} of {len(rows)} cases, and better on "
        f"{sum(ahead)}: {verdict(all(level))}.\n"
        f"- At 10 s, at or below {against} on {sum(reached)} of {len(rows)}: {verdict(all(reached))}.\n"
        f"- Proofs at 20 s: `auto` {proofs['auto']}, of which {on_its_word} on CP-SAT's word; "
        f"`cpsat` {proofs['cpsat']}; `milp` {proofs['milp']}: "
        f"{verdict(proofs['auto'] >= proofs['cpsat'])}."
    )


def _peer(instance: Instance, algo: str, **options: Any) -> Result:
    """The solver alone, and taken at its word. It pays for no confirmation, and loses no proof for want of one."""
    result = solve(instance, algo, time_limit=_PEER_SECONDS, confirm=False, **options)
    if result.claimed_bound is None or result.claimed_bound <= result.lower_bound:
        return result
    status = "optimal" if result.claimed_bound >= result.upper_bound else result.status
    return replace(result, lower_bound=result.claimed_bound, status=status, bound_basis=str(result.claimed_by))


def _best_cpsat(instance: Instance) -> Result:
    """The best of 8 workers, of 2 unless that proved the optimum, and of no presolve where presolve stalled."""
    tried = [_peer(instance, "cpsat", workers=8)]
    if not tried[0].trace or tried[0].trace[0].seconds > _STALLED_SECONDS:
        tried.append(_peer(instance, "cpsat", workers=8, presolve=False))
    if all(result.status != "optimal" for result in tried):
        tried.append(_peer(instance, "cpsat", workers=2, presolve=len(tried) == 1))
    return min(tried, key=lambda result: (result.upper_bound, -result.lower_bound, result.runtime))


def _cell(result: Result) -> str:
    if math.isinf(result.upper_bound):
        return "none"
    return (
        f"{result.value:g}, proven in {result.runtime:.2f} s"
        if result.status == "optimal"
        else f"{result.value:g} (≥ {result.lower_bound:g})"
    )
