import pytest

from experiments.reporting.console import on_the_optimum


@pytest.mark.parametrize(
    ("source", "basis", "ending"),
    [
        ("cpsat", "checked", "fkss worked out itself, with no need for CP-SAT's word."),
        ("milp", "checked", "fkss worked out itself, with no need for HiGHS's word."),
        ("laminar", "checked", "fkss worked out itself, in laminar."),
        ("cpsat", "cpsat", "rests on CP-SAT's word, in the range of numbers where that has been tested."),
        ("construction", "construction", "follows from how the generator built the instance."),
    ],
)
def test_a_solver_is_credited_only_with_a_bound_that_rests_on_its_word(source, basis, ending):
    assert on_the_optimum(source, basis) == f"The optimum is proven by a bound that {ending}"
