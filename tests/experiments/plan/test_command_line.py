import pytest

from experiments.plan.composer import Composer
from experiments.plan.expansion import plan_of_runs
from experiments.plan.settings import settings_of_runs
from fkss import InputError


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["algo=best"], "unknown algorithm 'best'; the valid ones are: auto, "),
        (["gen=nice"], "unknown generator 'nice'"),
        (["algo.scal=2"], "unknown option 'scal' for pipage; the valid ones are: scale, trim"),
        (["sed=1"], "unknown option 'sed'"),
        (["baseline.time=1"], "valid ones are: enabled, time_limit"),
        (["seed=0,1"], "sweep them with -m"),
        (["seed=-1"], "seed must be a whole number"),
        (["gen=file"], "gen.path needs a value"),
        (["gen=file", "gen.path=absent.txt"], "must be a file that exists"),
        (["pipage"], "expected KEY=VALUE"),
        (["gen.k=(("], "cannot read"),
        (["gen.k=${nowhere}"], "cannot resolve"),
    ],
)
def test_a_bad_command_line_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plan_of_runs(list(Composer("run", arguments).configs()))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["limits.seconds=0"], "limits.seconds must be a finite number above 0"),
        (["executor.workers=many"], "executor.workers must be a whole number"),
        (["executor=slurm", "executor.minutes=0"], "executor.minutes must be a whole number"),
        (["-m", "threads=1,2"], "threads holds for the whole command"),
    ],
)
def test_settings_are_checked_before_anything_runs(arguments, message):
    with pytest.raises(InputError, match=message):
        settings_of_runs(list(Composer("run", arguments).configs()))
