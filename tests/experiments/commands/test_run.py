import os
import shutil

import pytest

from experiments import load
from fkss import solve
from generators.bounded_degree import bounded_degree
from tests.helpers import SAMPLES


@pytest.mark.slow
def test_the_main_job_proves_the_optimum_and_writes_its_files(lab):
    output = lab.command("run", "algo=pipage", "gen=bounded_degree").stdout
    (row,) = lab.rows().to_dict("records")
    assert (row["algo"], row["gen"], row["seed"], row["size"], row["optimum_source"]) == (
        "pipage",
        "bounded_degree",
        0,
        row["k"],
        "cpsat",
    )
    assert row["optimum"] == solve(bounded_degree(), "milp").lower_bound > 1
    assert row["ratio"] == row["ratio_low"] == row["ratio_high"] == pytest.approx(row["value"] / row["optimum"])
    assert 0 < row["lp_runtime"] < row["runtime"]
    assert min(row["cpu_time"], row["peak_memory_mb"]) > 0
    assert f"{row['ratio']:.3f}" in output
    assert (lab.out / "loads.png").exists()


@pytest.mark.slow
def test_compiling_in_a_worker_is_announced(lab):
    done = lab.command("run", "gen=degree_two", env=os.environ | {"FKSS_CACHE_DIR": str(lab.folder / "cache")})
    assert "compiling the kernels" in done.stderr


@pytest.mark.slow
def test_multirun_gives_every_algorithm_the_same_instances(lab):
    lab.command("run", "-m", "algo=pipage,laminar", "gen=planted,laminar", "gen.m=40,60", "seed=range(2)")
    rows = lab.rows()
    assert len(rows) == 16
    assert set(rows.groupby("instance")["algo"].apply(frozenset)) == {frozenset(["pipage", "laminar"])}
    assert dict(rows.groupby("gen")["optimum_source"].first()) == {"planted": "construction", "laminar": "laminar"}
    assert (rows["status"] == "not_applicable").sum() == 4
    assert (lab.out / "ratios.png").exists()


@pytest.mark.slow
def test_a_file_counts_by_its_bytes_and_is_one_instance_for_all_seeds(lab):
    path = shutil.copy(SAMPLES / "blocks.csv", lab.folder / "my blocks (1).csv")
    arguments = ["-m", "gen=file", "gen.elements=user", "gen.sets=ad", "gen.k=5", "seed=0,1"]
    assert "2 runs on 1 instance: 0 already done" in lab.command("run", f"gen.path={path}", *arguments).stdout
    moved = shutil.move(path, lab.folder / "moved.csv")
    assert "2 already done" in lab.command("run", "gen.path=moved.csv", *arguments).stdout
    moved.write_text(moved.read_text() + "u99,cars,1\n")
    assert "0 already done" in lab.command("run", "gen.path=moved.csv", *arguments).stdout


@pytest.mark.slow
def test_maximin_has_an_optimum_of_its_own(lab):
    lab.command(
        "run",
        "-m",
        "algo=milp",
        "algo.objective=minimax,maximin",
        "gen=bounded_degree",
        "gen.n=12",
        "gen.m=12",
        "gen.degree=4",
    )
    instance = bounded_degree(n=12, m=12, degree=4)
    for row in load(lab.out).itertuples():
        assert (row.optimum, row.ratio) == (solve(instance, "brute_force", objective=row.objective).value, 1)


@pytest.mark.slow
def test_bad_input_in_the_worker_is_one_message_and_no_row(lab):
    done = lab.command("run", "gen.k=1000", expect=2)
    assert done.stderr == "error: k must be a count from 1 to 100, or a share above 0 and up to 1.0, got 1000\n"
    assert not lab.stored()
