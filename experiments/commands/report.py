"""The command `python -m experiments.report`, which writes a store's report with its figures and tables."""

from pathlib import Path

from experiments.application.running import run_application
from experiments.plan.composer import Composed, our_file
from fkss.model import checks


def main(arguments: list[str]) -> int:
    """Write the report that the command line asks for, and return the exit code 0."""
    run_application("report", arguments, _write)
    return 0


def _write(configs: list[Composed]) -> None:
    """Write a report for each config. Without `out`, use the store in the working folder, or else the latest one."""
    # seaborn takes a second to load, which --help and tab completion need not wait for.
    from experiments.reporting.report import Report  # noqa: PLC0415

    valid = [key for key in our_file("report") if key not in ("defaults", "hydra")]
    for config in configs:
        options = {checks.choice("option", key, valid): value for key, value in config.values.items() if key != "out"}
        is_default = config.out == Path() and not Path("store").is_dir()
        print(f"Wrote {Report(_latest_folder() if is_default else config.out, **options).write()}")


def _latest_folder() -> Path:
    """Return the default output folder under results/ whose runs.csv was written last, or results/run if none was."""
    exports = [*Path("results").glob("run/runs.csv"), *Path("results").glob("runs/*/runs.csv")]
    return max(exports, key=lambda path: path.stat().st_mtime).parent if exports else Path("results/run")
