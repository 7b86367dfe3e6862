"""Runs HiGHS on a mixed-integer model.

`scipy.optimize.milp` can be neither stopped nor asked for its incumbent, so this uses SciPy's private binding.
"""

import math

import numpy as np
from scipy.optimize._highspy import _core as highs

from fkss.arrays import Flags, Floats
from fkss.methods.backends.interruption import run_interruptibly
from fkss.model.linear_model import LinearModel

# HiGHS ignores a request to stop during its first LP, which can take minutes.
_GRACE_SECONDS = 0.3
_OUT_OF_BUDGET = ("kTimeLimit", "kIterationLimit", "kSolutionLimit", "kInterrupt")


class HighsCall:
    """One run of HiGHS, which minimises `costs @ x` under the model's constraints and 0 <= x <= `ceilings`.

    `is_whole` marks the integer variables. The attributes `x` and `bound` hold the incumbent and the dual bound, also
    while the solver is running.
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
