"""Turns a store, finished or not, into DIR/report.html, with DIR/figures and DIR/tables beside it.

python -m experiments.report out=DIR
"""

from pathlib import Path

from experiments.command import execute, keywords


def main(arguments: list[str]) -> int:
    from experiments.reporting.page import write_report

    print(f"Wrote {write_report(Path(keywords(arguments, out='')['out'] or _latest()))}")
    return 0


def _latest() -> Path:
    """Of the default folders, the one that was written last."""
    exports = [*Path("results").glob("run/runs.csv"), *Path("results").glob("runs/*/runs.csv")]
    return max(exports, key=lambda path: path.stat().st_mtime).parent if exports else Path("results/run")


if __name__ == "__main__":
    execute(main, __doc__)
