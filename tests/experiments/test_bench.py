from experiments.bench import quality
from generators.integrality_gap import integrality_gap


def test_a_target_that_is_not_reached_is_reported_as_missed():
    instance = integrality_gap(k=2)
    met, missed = (quality._compare([quality._Case("gap", instance, best_known)]) for best_known in (2, 1))
    assert "missed" not in met
    assert "best known value on 0 of 1: **missed**" in missed
