import pytest

from experiments.commands.running import session_of
from experiments.plan.expansion import plan_of_runs
from fkss import InputError


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["algo=best"], "unknown algorithm 'best'; the valid ones are: auto, "),
        (["gen=nice"], "unknown generator 'nice'"),
        (["algo.scal=2"], "unknown option 'scal' for pipage; the valid ones are: scale, trim"),
        (
            ["gen.degre=2", "--dry-run"],
            "unknown option 'degre' for bounded_degree; the valid ones are: n, m, degree, k, we",
        ),
        (["-m", "gen=ads,lp_gap", "gen.topics=2"], "unknown option 'topics' for lp_gap"),
        (["gen=file", f"gen.path={__file__}", "gen.radios=2"], "valid ones are: path, k, weights, spread, format, "),
        (["+value=1"], "value is not a setting of this command"),
        (["+baseline.tim=1"], "unknown option 'tim'"),
        (["~algo"], "algo needs a value"),
        (["-m", "gen.k=interval(0,1)"], "needs a sweeper that samples"),
        (["-m", "algo=glob(zz*)"], "nothing matches"),
        (["--config-name", "absent"], "Cannot find primary config 'absent'"),
        (["--cfg", "job", "-m"], "Only one of"),
        (["hydra/launcher=absent", "-m"], "unknown hydra/launcher 'absent'"),
        (["gen=file", "gen.path=*.txt"], "there is none in '\\*.txt'"),
        (["algo=external"], "algo.command needs a value"),
        (["algo=external", "algo.command=./absent {k}"], "must start with an executable file"),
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
@pytest.mark.slow
def test_a_bad_command_line_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        session_of("run", arguments, plan_of_runs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["limits.seconds=0"], "limits.seconds must be a finite number above 0"),
        (["executor.workers=many"], "executor.workers must be a whole number"),
        (["executor=slurm", "executor.minutes=0"], "executor.minutes must be a whole number"),
        (["-m", "out='a','b'"], "out applies to the whole command"),
        (["-m", "threads=1,2"], "threads applies to the whole command"),
    ],
)
@pytest.mark.slow
def test_settings_are_checked_before_anything_runs(arguments, message):
    with pytest.raises(InputError, match=message):
        session_of("run", arguments, plan_of_runs)
