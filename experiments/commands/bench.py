"""The command `python -m experiments.bench`, which runs the benchmarks and writes their results into the docs."""

from collections.abc import Callable
from datetime import date
from functools import partial
from importlib import metadata
from pathlib import Path

import pandas as pd
from hydra.core.override_parser.types import Quote, QuotedString

from experiments.bench import ablation, commands, features, limits, proofs, quality, release, speed
from experiments.bench.measuring import Measurement
from experiments.bench.page import write_figure, write_section
from experiments.bench.results import study_results
from experiments.commands.entry import keywords
from experiments.commands.sweep import session_of_study
from experiments.reporting.console import report_failures
from experiments.session import Session
from experiments.store.provenance import processor_name
from fkss import InputError
from fkss.io.writing import write_whole
from fkss.machine import usable_cores
from fkss.model import checks

# The sections on public files, each with the table that lists its cases. They run the study bench_listing.
_LISTINGS = {"reference": "reference.csv", "reference_burdens": "burdens.csv"}
_QUALITY_STUDIES = [*_LISTINGS, "families", "conditions", "burdens"]
# The sections that are studies, each with the function that lays out its results.
_STUDIES: dict[str, Callable[[pd.DataFrame], Measurement]] = {
    "ablation": ablation.measurement,
    "dense_proofs": partial(proofs.measurement, target=20, min_peer_seconds=1.0),
    "sparse_proofs": partial(proofs.measurement, target=3),
    **dict.fromkeys(_QUALITY_STUDIES, quality.measurement),
}
# `auto` uses no more threads than this by default, and CP-SAT gets no more.
_MAX_THREADS = 8


def main(arguments: list[str]) -> int:
    """Run the benchmarks that `arguments` chooses, write their results into the docs, and return the exit code.

    The code is nonzero if a run fails. Missing a performance target does not affect it.
    """
    given = keywords(
        arguments, sections="", data="", against=release.FIRST_RELEASE, page="docs/performance.md", out="build/bench"
    )
    page, out = Path(given["page"]), Path(given["out"])
    timed = _timed_sections(given["data"], given["against"])
    exit_code = 0
    for name in _chosen_sections(given["sections"], [*timed, *_STUDIES], given["data"]):
        print(f"## {name}", flush=True)
        if name in timed:
            measurement, day = timed[name](), date.today()
        else:
            session = _session(name, given["data"], out)
            print(session.headline(), flush=True)
            results = study_results(session.plan, session.run())
            exit_code = max(exit_code, report_failures(session.failures))
            measurement, day = _STUDIES[name](results), date.fromtimestamp(results["finished"].max())
            if name in _QUALITY_STUDIES:
                _update_figure(page, out, name, results)
        print(measurement.text, end="\n\n")
        for target, is_met in measurement.targets.items():
            print(f"{'met' if is_met else 'MISSED'}: {target}")
        print(flush=True)
        write_section(page, name, measurement, f"Measured on {day}: {_machine()}.")
    return exit_code


def _timed_sections(data: str, against: str) -> dict[str, Callable[[], Measurement]]:
    """Map the name of each benchmark that does its own measuring to the function that runs it.

    The other benchmarks, which are not listed here, are experiments that config files define.
    """
    return {
        "relaxation": speed.relaxation,
        "scale": speed.scale,
        "polynomial": speed.polynomial,
        "overhead": speed.overhead,
        "release": partial(release.against, against),
        "startup": commands.startup,
        "loading": commands.loading,
        "sweeps": commands.sweeps,
        "limits": limits.overruns,
        "one_pass": limits.against_one_pass,
        "ties": speed.ties,
        "features": partial(features.comparison, Path(data, "reuters-r52-test.tab") if data else None),
    }


def _chosen_sections(names: str, valid: list[str], data: str) -> list[str]:
    """Return the benchmarks to run, from the comma-separated `names`. Raise InputError if one is not in `valid`.

    If `names` is empty, choose every benchmark except `release`. The benchmarks on public instance files are then
    included only if `data` gives the folder of those files.
    """
    left_out = ["release", *([] if data else _LISTINGS)]
    chosen = names.split(",") if names else [name for name in valid if name not in left_out]
    for name, listing in _LISTINGS.items():
        if name in chosen and not (data and Path(data, listing).is_file()):
            raise InputError(f"the section {name} needs data=FOLDER, with a {listing} in it, got {data!r}")
    return [checks.choice("section", name, valid) for name in chosen]


def _session(name: str, data: str, out: Path) -> Session:
    """Set up the experiment for the benchmark `name`, without running it yet.

    Its runs will execute one at a time, each with all cores up to `_MAX_THREADS`, and be stored in `out`/`name`.
    """
    study = ["study=ablation" if name == "ablation" else f"study=bench_{name}"]
    if name in _LISTINGS:
        study = ["study=bench_listing", f"study.generators.0.path={_quoted(Path(data, _LISTINGS[name]))}"]
    threads = min(usable_cores(), _MAX_THREADS)
    # The tag is part of each run's key, so that runs from before a library's upgrade are not reused.
    tag = f"+machine={_quoted(_machine())}"
    return session_of_study([*study, f"out={out / name}", f"threads={threads}", "executor.workers=1", tag])


def _quoted(text: object) -> str:
    """Quote text for Hydra's command line."""
    return QuotedString(str(text), Quote.single).with_quotes()


def _machine() -> str:
    """Describe the processor and the versions of the libraries that decide the speed."""
    versions = ", ".join(f"{package} {metadata.version(package)}" for package in ("ortools", "scipy", "numba"))
    return f"{processor_name()}, {usable_cores()} cores; {versions}"


def _update_figure(page: Path, out: Path, name: str, results: pd.DataFrame) -> None:
    """Save the benchmark's results in `out`/`name`, and redraw the docs' figure from all results saved in `out`."""
    columns = ["case", "solver", "algo.time_limit", "best", "proven", "seconds"]
    write_whole(out / name / "figure.csv", results[columns].to_csv().encode())
    saved = pd.concat(map(pd.read_csv, sorted(out.glob("*/figure.csv"))))
    # A study that ran with other time limits cannot share these curves.
    saved = saved.groupby("case").filter(lambda runs: set(runs["algo.time_limit"]) == set(results["algo.time_limit"]))
    write_figure(page, saved)
