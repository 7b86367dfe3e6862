"""`python -m experiments.report`."""

from pathlib import Path

from experiments.commands.entry import keywords
from experiments.reporting.page import write_report


def main(arguments: list[str]) -> int:
    """Returns the exit code."""
    out = keywords(arguments, out="")["out"]
    print(f"Wrote {write_report(Path(out) if out else _latest_folder())}")
    return 0


def _latest_folder() -> Path:
    """Of the default folders, the one that was written last."""
    exports = [*Path("results").glob("run/runs.csv"), *Path("results").glob("runs/*/runs.csv")]
    return max(exports, key=lambda path: path.stat().st_mtime).parent if exports else Path("results/run")
