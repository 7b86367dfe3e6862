import pytest

from fkss.solver.components.destructive_bounding import TargetValues


def tries_to_the_top(bound, top, is_whole, work_at):
    targets, tries = TargetValues(is_whole), 0
    while bound < top:
        target = targets.next_target(bound, top)
        assert bound < target.level <= top
        tries += 1
        if work_at(target.level) <= target.work:
            targets.note_refuted(target.level, work_at(target.level))
            bound = target.level
        else:
            targets.note_given_up(target.level, target.work)
    return tries


@pytest.mark.parametrize(("bound", "top", "is_whole"), [(-1.0, 0.0, False), (0.5, 1.0, False), (0.0, 2.0**50, True)])
def test_easy_targets_do_not_put_off_a_hard_top_for_long(bound, top, is_whole):
    assert tries_to_the_top(bound, top, is_whole, lambda level: 5e8 if level == top else 0) <= 20
