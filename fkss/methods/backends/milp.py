"""The algorithm `milp`, which gives the standard integer program to HiGHS: an exact solver independent of CP-SAT."""

import math
from functools import partial

import numpy as np
from scipy.optimize._highspy import _core as highs

from fkss.arrays import NO_SETS, Flags, Floats
from fkss.machine import usable_cores
from fkss.methods.backends.claims import Budget, Claim, judge, prepare
from fkss.methods.backends.interruption import run_interruptibly
from fkss.methods.declarations import honours, prepared_by
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.linear_model import LinearModel, linear_model
from fkss.proof import trust
from fkss.result import Outcome

# HiGHS works in floating point, to tolerances near this share of the largest coefficient.
_SOLVER_ERROR = 1e-6
# Under a node limit, the deterministic seconds that a confirmation may take.
_CONFIRMING_WORK = 1.0
# HiGHS ignores a request to stop during its first LP, which can take minutes.
_GRACE_SECONDS = 0.3
_OUT_OF_BUDGET = ("kTimeLimit", "kIterationLimit", "kSolutionLimit", "kInterrupt")


@honours("quotas", "base_loads", "burdens")
@prepared_by(partial(prepare, trust.HIGHS))
def milp(
    instance: Instance,
    *,
    objective: str,
    time_limit: float | None = None,
    node_limit: int | None = None,
    presolve: bool = True,
    confirm: bool = True,
    workers: int | None = None,
) -> Outcome:
    """Solve the instance's standard integer program with HiGHS.

    Parameters
    ----------
    instance : Instance
        The instance, which may have any burdens, quotas and base loads.
    objective : {"minimax", "maximin"}
        The objective, which `solve` fills in.
    time_limit : float, optional
        The limit in seconds. By default 60, or none if there is a `node_limit`.
    node_limit : int, optional
        A limit on the branch-and-bound nodes, which gives the same answer every time.
    presolve : bool
        Whether HiGHS presolves.
    confirm : bool
        Whether to spend the remaining time on an independent proof, if the numbers are outside the tested range.
    workers : int, optional
        The threads of HiGHS, up to the usable cores. By default half of those, as in HiGHS itself.

    Returns
    -------
    Outcome
        The best selection and its bound. The selection is empty if the solver found none in time.

    Raises
    ------
    RefutedBound
        If the solver is found to be wrong inside its tested range.

    Notes
    -----
    Guarantee: optimal if it finishes. The solver's bound is accepted only in its tested range of numbers. Outside
    that range it is reported as `claimed_bound`, and optimality needs an independent confirmation.

    Time: exponential in the worst case.

    Source: the branch-and-cut solver of HiGHS, as SciPy ships it.

    Examples
    --------
    >>> import fkss
    >>> triangle = fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2)
    >>> result = fkss.solve(triangle, "milp", objective="maximin")
    >>> result.value, result.status
    (1.0, 'optimal')
    """
    budget = Budget.starting_now(time_limit, None if node_limit is None else _CONFIRMING_WORK)
    confirm = checks.flag("confirm", confirm)
    cores = usable_cores()
    threads = math.ceil(cores / 2) if workers is None else min(checks.whole("workers", workers, 1), cores)
    maximin = objective == "maximin"
    sense = -1.0 if maximin else 1.0
    scaled = instance.scaled
    m = scaled.n_sets

    # T is an integer variable where HiGHS can tell one unit from the next. Otherwise numbers are scaled to <= 1.
    largest = scaled.largest_amount or 1.0
    has_whole_loads = scaled.unit.integral and largest * _SOLVER_ERROR < 0.5
    divisor = 1.0 if has_whole_loads else largest
    highest = math.ceil(scaled.float_loads(np.arange(m)).max(initial=0.0) / divisor) + 1
    burdens = scaled.burdens.with_amounts(scaled.burdens.amounts / divisor)
    call = HighsCall(
        linear_model(burdens.matrix(), scaled.base_loads / divisor, scaled.partition, maximin),
        costs=np.append(np.zeros(m), sense),
        ceilings=np.append(np.ones(m), highest),
        is_whole=np.append(np.ones(m, dtype=bool), has_whole_loads),
    )
    call.set_option("threads", threads)
    call.set_option("mip_rel_gap", 0.0)
    call.set_option("presolve", "on" if checks.flag("presolve", presolve) else "off")
    if node_limit is not None:
        call.set_option("mip_max_nodes", min(checks.whole("node_limit", node_limit, 1), 2**31 - 1))
    call.set_option("time_limit", budget.seconds_left())
    interrupted = call.run_interruptibly()

    selected = NO_SETS if call.x is None else np.flatnonzero(call.x[:m] > 0.5)
    bound = None
    if math.isfinite(call.bound) and scaled.n_elements:
        allowance = _SOLVER_ERROR * largest * (1 if has_whole_loads else 10)
        min_cost = scaled.unit.round_up(call.bound * divisor - allowance)
        bound = max(0.0, scaled.unit.to_user(sense * min_cost))
    claim = Claim(trust.HIGHS, call.status, selected, bound, call.finished and not interrupted, interrupted)
    return judge(instance, claim, maximin, confirm, budget)


class HighsCall:
    """One run of HiGHS, which minimises `costs @ x` under the model's constraints and 0 <= x <= `ceilings`.

    `is_whole` marks the integer variables. The attributes `x` and `bound` hold the incumbent and the dual bound, also
    while the solver is running.

    `scipy.optimize.milp` can be neither stopped nor asked for its incumbent, so this uses SciPy's private binding.
    """

    def __init__(self, model: LinearModel, costs: Floats, ceilings: Floats, is_whole: Flags) -> None:
        self.x: Floats | None = None
        self.bound = -math.inf
        self.status = "Interrupted by user"
        self.finished = False
        """Whether the solver ended by itself, and not at a limit or by Ctrl-C."""
        self._stopping = False
        self._highs = highs._Highs()  # noqa: SLF001 (SciPy's name for it)
        self.set_option("output_flag", False)
        matrix = model.matrix.tocsc()
        status = self._highs.passModel(
            matrix.shape[1],
            matrix.shape[0],
            matrix.nnz,
            int(highs.MatrixFormat.kColwise),
            int(highs.ObjSense.kMinimize),
            0.0,
            costs,
            np.zeros(len(costs)),
            ceilings,
            model.low,
            model.high,
            matrix.indptr,
            matrix.indices,
            matrix.data,
            is_whole,
        )
        if status == highs.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the model")

    def set_option(self, name: str, value: bool | int | float | str) -> None:
        """Set a HiGHS option by its name. Raise RuntimeError if HiGHS refuses it."""
        if self._highs.setOptionValue(name, value) == highs.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refused the option {name} = {value!r}")

    def run_interruptibly(self) -> bool:
        """Solve the model in another thread, so that Ctrl-C can stop the solver. Return whether Ctrl-C was pressed."""
        # HiGHS keeps a scheduler for each calling thread, and refuses a run whose `threads` differ from that
        # scheduler's. So every call needs a new thread, which this gives it.
        return run_interruptibly(self._solve, self._stop, _GRACE_SECONDS)

    def _solve(self) -> None:
        solver = self._highs
        # Break the reference cycle through the callback, which the garbage collector cannot see.
        del self._highs
        solver.setCallback(self._listen, None)
        solver.startCallback(highs.cb.kCallbackMipImprovingSolution)
        solver.startCallback(highs.cb.kCallbackMipInterrupt)
        try:
            solver.run()
        except (ValueError, IndexError, RuntimeError) as error:  # its C++ exceptions, which do escape now and then
            self.bound = -math.inf
            self.status = f"Failed ({error})"
            self.finished = True
            return
        status = solver.getModelStatus()
        info = solver.getInfo()
        if info.primal_solution_status == highs.kSolutionStatusFeasible:
            self.x = np.array(solver.getSolution().col_value)
        self.status = solver.modelStatusToString(status)
        self.finished = status.name not in _OUT_OF_BUDGET
        # Without a solution, or after a failure, that field need not hold a bound at all.
        has_bound = self.x is not None and status.name in ("kOptimal", *_OUT_OF_BUDGET)
        self.bound = info.mip_dual_bound if has_bound else -math.inf

    def _listen(
        self,
        kind: int,
        _message: str,
        progress: "highs.cb.HighsCallbackOutput",
        reply: "highs.cb.HighsCallbackInput",
        _: object,
    ) -> None:
        """Handle a callback from HiGHS: store the new incumbent or dual bound, and pass on a request to stop."""
        if kind == int(highs.cb.kCallbackMipImprovingSolution):
            self.x = np.array(progress.mip_solution)
        else:
            self.bound = progress.mip_dual_bound
            reply.user_interrupt = self._stopping

    def _stop(self) -> None:
        self._stopping = True
