"""Two wrappers around `solve` that the benchmarks run as algorithms.

One tries several configurations of CP-SAT, and the other saves and checks a proof. Their recorded `runtime` includes
this extra effort, so they report the time of just the solve that is being compared in `detail.seconds`.
"""

import time

from fkss import Instance, Outcome, Result, honours, solve
from fkss.answers.saved.proofs import decoded, encoded
from fkss.methods.declarations import prepared_by
from fkss.warm_up import warm_up

# CP-SAT has stalled in presolve if its first solution takes longer than this.
_STALLED_SECONDS = 5.0


@honours("quotas", "base_loads", "burdens")
def best_cpsat(instance: Instance, *, seed: int, time_limit: float = 20.0) -> Outcome:
    """Run CP-SAT in up to three configurations, each with the whole time limit, and return the best run.

    The first run has 8 workers. If it stalls in presolve, it is repeated without presolve, which then stays off. If the
    optimum is still not proven, a last run uses 2 workers. The bound that CP-SAT reports is returned unverified.
    """
    runs: dict[tuple[int, bool], Result] = {}

    def run(workers: int, presolve: bool) -> Result:
        result = solve(instance, "cpsat", seed, time_limit, confirm=False, workers=workers, presolve=presolve)
        runs[workers, presolve] = result
        return result

    first = run(workers=8, presolve=True)
    has_stalled = not first.trace or first.trace[0].seconds > _STALLED_SECONDS
    if has_stalled:
        run(workers=8, presolve=False)
    if all(_stated_bound(result) < result.upper_bound for result in runs.values()):
        run(workers=2, presolve=not has_stalled)
    (workers, presolve), best = min(
        runs.items(), key=lambda item: (item[1].upper_bound, -_stated_bound(item[1]), item[1].runtime)
    )
    details = {"seconds": best.runtime, "workers": workers, "presolve": presolve}
    return Outcome(best.selected, bound=_stated_bound(best), details=details)


def _stated_bound(result: Result) -> float:
    """Return the lower bound that the solver states, whether or not fkss accepts it as proven."""
    return max(result.lower_bound, result.claimed_bound or 0.0)


@honours("quotas", "base_loads", "burdens")
@prepared_by(lambda _: warm_up())
def auto_with_proof(instance: Instance, *, seed: int, time_limit: float = 60.0, workers: int | None = None) -> Outcome:
    """Run `auto` with `proof=True`, and measure the size of the saved proof and the time to read and check it.

    Raises RuntimeError if the proof shows less than the bound that `auto` reported.
    """
    result = solve(instance, "auto", seed, time_limit, workers=workers, ties="any", proof=True)
    text = encoded(result.proof, instance.set_labels) if result.proof else ""
    started = time.perf_counter()
    proofs = [result.certificate, decoded(text).proof if text else None]
    checked_bound = max(proof.bound(instance) for proof in proofs if proof)
    check_seconds = time.perf_counter() - started
    if checked_bound < result.lower_bound:
        raise RuntimeError(f"the proof shows only {checked_bound!r} of the bound {result.lower_bound!r}")
    details = {"seconds": result.runtime, "proof_bytes": len(text), "check_seconds": check_seconds}
    return Outcome(result.selected, bound=result.lower_bound, details=details)
