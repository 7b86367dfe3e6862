"""The command `python -m experiments.report`, which writes a report with figures and tables from stored results."""

from pathlib import Path

from experiments.application.running import run_application
from experiments.plan.composer import Composed, our_file
from fkss.model import checks


def main(arguments: list[str]) -> int:
    """Write the report that the command line asks for, and return the exit code 0."""
    run_application("report", arguments, _write)
    return 0


def _write(configs: list[Composed]) -> None:
    """Write a report for each config, on the results in its folder `out`.

    If `out` is not given, use the working folder if it holds results, and otherwise the newest folder under results/.
    """
    # seaborn takes a second to load, which --help and tab completion need not wait for.
    from experiments.reporting.report import Report  # noqa: PLC0415

    valid = [key for key in our_file("report") if key not in ("defaults", "hydra")]
    for config in configs:
        options = {checks.choice("option", key, valid): value for key, value in config.values.items() if key != "out"}
        is_default = config.out == Path() and not Path("store").is_dir()
        print(f"Wrote {Report(_latest_folder() if is_default else config.out, **options).write()}")


def _latest_folder() -> Path:
    """Return the folder that most recently got a runs.csv, among results/run and results/runs/*.

    If none has that file, return results/run.
    """
    exports = [*Path("results").glob("run/runs.csv"), *Path("results").glob("runs/*/runs.csv")]
    return max(exports, key=lambda path: path.stat().st_mtime).parent if exports else Path("results/run")
