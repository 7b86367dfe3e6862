import itertools
import math
import signal
import threading
from collections import Counter

import pytest

from fkss import clock, stopping
from fkss.solver.scheduler import PASS, Scheduler, Statistics, running_statistics
from tests.helpers import no_solver_is_running


def new_scheduler(threads=1, repeatable=True, seconds=math.inf):
    return Scheduler(threads, repeatable, threading.Event(), clock.now() + seconds)


def run(scheduler, report=lambda: None):
    interrupted = scheduler.run(report)
    assert no_solver_is_running()
    return interrupted


def slices(log, name, count=None, seconds=1.0):
    for _ in itertools.repeat(None) if count is None else range(count):
        log.append(name)
        yield seconds


def busy_until_stopped(began):
    began.set()
    while True:
        stopping.checkpoint()
    yield


def test_time_is_shared_in_proportion_to_priority():
    scheduler, log = new_scheduler(), []
    scheduler.add(slices(log, "low", 100))
    scheduler.add(slices(log, "high", 100), priority=lambda: 3.0)
    scheduler.add(slices(log, "long", 100, seconds=5.0), priority=lambda: 5.0)
    assert not run(scheduler)
    assert Counter(log[:50]) == pytest.approx({"low": 10, "high": 30, "long": 10}, abs=1)
    assert (len(log), scheduler.elapsed) == (300, 700.0)


def test_a_delayed_job_waits_for_that_much_work_and_passing_costs_no_time():
    scheduler, log = new_scheduler(), []
    scheduler.add(slices(log, "late", 1), delay=2.5)
    scheduler.add(slices(log, "early", 5))
    scheduler.add(slices([], "idle", 20, seconds=PASS))
    run(scheduler)
    assert (log.index("late"), scheduler.elapsed) == (3, 6.0)


def after(condition, work):
    yield condition
    yield from work


@pytest.mark.parametrize("threads", [1, 3])
def test_a_job_can_sleep_until_a_condition_holds(threads):
    scheduler, log = new_scheduler(threads, repeatable=False), []
    scheduler.add(after(lambda: len(log) >= 52, slices(log, "third", 1)))
    scheduler.add(after(lambda: len(log) >= 50, slices(log, "second", 2)))
    scheduler.add(after(lambda: False, slices(log, "never", 1)))
    scheduler.add(slices(log, "first", 50))
    run(scheduler)
    assert log == ["first"] * 50 + ["second"] * 2 + ["third"]


def test_a_run_with_no_job_ends_at_once():
    assert not run(new_scheduler())


def test_a_job_has_no_claim_to_the_time_that_it_slept():
    scheduler, log = new_scheduler(), []
    scheduler.add(slices(log, "awake", 40))
    scheduler.add(after(lambda: len(log) >= 20, slices(log, "asleep", 10)))
    run(scheduler)
    assert "awake" in log[log.index("asleep") :][:3]


def test_a_step_too_long_for_the_time_left_drops_its_job_and_no_other():
    scheduler, log = new_scheduler(seconds=1000), []

    def too_long():
        stopping.checkpoint(work=2000 / stopping.SECONDS_PER_WORK)
        yield from slices(log, "too long", 1)

    scheduler.add(too_long())
    scheduler.add(slices(log, "short", 2))
    run(scheduler)
    assert log == ["short", "short"]


def test_a_job_is_credited_with_its_time_and_improvements_but_not_with_passing(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])
    scheduler, busy, idle = new_scheduler(), Statistics(), Statistics()

    def working(seconds, yielded):
        for _ in range(3):
            now[0] += seconds
            running_statistics.get().values += yielded != PASS
            yield yielded

    scheduler.add(working(2.0, 1.0), statistics=busy)
    scheduler.add(working(5.0, PASS), statistics=idle)
    run(scheduler)
    assert (busy, idle) == (Statistics(seconds=6.0, values=3), Statistics())


def test_the_deadline_ends_endless_jobs_and_closes_them():
    scheduler, closed = new_scheduler(2, repeatable=False, seconds=0.05), []

    def endless():
        try:
            yield from slices([], "endless")
        finally:
            closed.append(True)

    job = endless()
    next(job)
    scheduler.add(job)
    scheduler.add(busy_until_stopped(threading.Event()))
    assert not run(scheduler)
    assert closed == [True]


def test_the_watchers_are_called_until_the_last_slice_has_ended():
    scheduler, told_to_stop, calls = new_scheduler(repeatable=False), threading.Event(), itertools.count()

    def slow_to_notice():
        scheduler.watchers.append(lambda: next(calls) >= 5 and told_to_stop.set())
        scheduler.finished.set()
        assert told_to_stop.wait(60)
        yield 0.0

    scheduler.add(slow_to_notice())
    run(scheduler)
    assert told_to_stop.is_set()


def test_an_error_in_one_job_stops_the_others_and_reaches_the_caller():
    scheduler, began = new_scheduler(2, repeatable=False), threading.Event()

    def failing():
        began.wait(60)
        yield 1 / 0

    scheduler.add(busy_until_stopped(began))
    scheduler.add(failing())
    with pytest.raises(ZeroDivisionError):
        scheduler.run(lambda: None)
    assert no_solver_is_running()


def test_ctrl_c_stops_a_slice_that_is_under_way():
    scheduler, began = new_scheduler(repeatable=False), threading.Event()
    scheduler.add(busy_until_stopped(began))
    assert run(scheduler, lambda: began.is_set() and signal.raise_signal(signal.SIGINT))


def test_ctrl_c_does_not_wait_for_a_compilation_but_stops_and_closes_the_rest():
    scheduler, compiled, log = new_scheduler(repeatable=False), threading.Event(), []
    scheduler.watchers.append(lambda: scheduler.finished.is_set() and log.append("told to stop"))

    def compiling():
        try:
            with clock.stopped():
                compiled.wait(60)
            yield 0.0
        finally:
            log.append("closed")

    job = compiling()
    scheduler.add(job)
    assert scheduler.run(lambda: clock.is_stopped() and signal.raise_signal(signal.SIGINT))
    assert clock.is_stopped()
    compiled.set()
    for thread in threading.enumerate():
        if thread.name == "fkss":
            thread.join()
    assert log[-2:] == ["told to stop", "closed"]


def test_a_job_that_only_passes_does_not_keep_a_free_thread_spinning():
    scheduler, log = new_scheduler(repeatable=False, seconds=0.1), []
    scheduler.add(slices(log, "idle", seconds=PASS))
    run(scheduler)
    assert len(log) <= 101  # each further turn comes after a wait of at least 1 ms
