import pytest

from fkss.solver.components.destructive_bounding import Ladder


def tries_to_the_top(bound, top, is_whole, work_at):
    ladder, tries = Ladder(is_whole), 0
    while bound < top:
        rung = ladder.next_rung(bound, top)
        assert bound < rung.level <= top
        tries += 1
        if work_at(rung.level) <= rung.work:
            ladder.note_refuted(rung.level, work_at(rung.level))
            bound = rung.level
        else:
            ladder.note_given_up(rung.level, rung.work)
    return tries


@pytest.mark.parametrize(("bound", "top", "is_whole"), [(-1.0, 0.0, False), (0.5, 1.0, False), (0.0, 2.0**50, True)])
def test_easy_rungs_do_not_put_off_a_hard_top_for_long(bound, top, is_whole):
    assert tries_to_the_top(bound, top, is_whole, lambda level: 5e8 if level == top else 0) <= 20
