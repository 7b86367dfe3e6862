import numpy as np
import pytest
from scipy import sparse

from fkss.arrays import NO_SETS
from fkss.kernels.compiling import kernel
from fkss.methods.branch_and_bound.node_domain import NOTHING, PRUNED, Domain, Log, domain_of, empty_log, propagate_sum
from fkss.methods.branch_and_bound.program import Program, System, program_of


@kernel
def take_step(program: Program, domain: Domain, log: Log) -> int:
    return propagate_sum(program, domain, log, 2)


def step_with(goal, multipliers):
    """On 4x + 4y + 4z <= 8, so that two sets fit and three do not."""
    system = System(np.arange(3), sparse.csr_array(np.full((1, 3), 4)), np.array([8]), np.array([0]))
    program, log = program_of(system, goal, n_watched=0), empty_log(3, 10)
    log.rows[:2], log.multipliers[:2] = (0, 1), multipliers
    return take_step(program, domain_of(program, NO_SETS), log)


@pytest.mark.parametrize("scale", [1, 2**54])
def test_a_true_sum_closes_the_node(scale):
    assert step_with(3, (4 * scale, scale)) == PRUNED


def test_no_multipliers_close_a_node_that_has_a_solution_or_fix_one_of_its_sets():
    # A NaN or an infinity rounds to one of the extreme integers.
    extremes = [-(2**63), -(2**61), -4, -1, 0, 1, 4, 2**59, 2**60, 2**61, 2**62, 3 * 2**61, 2**63 - 1]
    assert {step_with(2, (first, second)) for first in extremes for second in extremes} == {NOTHING}
