"""Writes benchmark results into the docs: each benchmark's own table, its row in the summary table, and a figure."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.bench.measuring import Measurement
from experiments.bench.quality import by_solver, heading
from experiments.reporting.figures.style import look, theme
from fkss.io.writing import write_whole

_TABLES_PAGE = "benchmarks.md"


def write_section(page: Path, name: str, measurement: Measurement, footnote: str) -> None:
    """Write the results of the benchmark `name` into the Markdown file `page` and the benchmarks.md beside it.

    HTML comments in these files mark the places. The benchmark's text replaces whatever stands between `<!-- NAME -->`
    and `<!-- /NAME -->`. Its summary replaces the rest of the table row whose first cell ends in `<!-- row NAME -->`.
    Everything else is kept, and a file that does not exist is skipped.
    """
    section = rf"(?s)(?<=<!-- {name} -->).*(?=<!-- /{name} -->)"
    row = rf"(?<=<!-- row {name} -->).*"
    for path in filter(Path.is_file, {page, page.with_name(_TABLES_PAGE)}):
        text = re.sub(section, lambda _: f"\n{measurement.text}\n\n{footnote}\n", path.read_text("utf-8"))
        write_whole(path, re.sub(row, f" | {' | '.join(measurement.summary)} |", text).encode())


def write_figure(page: Path, results: pd.DataFrame) -> None:
    """Plot how close each solver gets to the best value found, and how quickly it proves optimality.

    The figure is saved beside the Markdown file `page`, under the same name with the suffix .png. Nothing is drawn
    unless the page embeds that image.
    """
    path = page.with_suffix(".png")
    if not page.is_file() or f"]({path.name})" not in page.read_text("utf-8"):
        return
    solvers = by_solver(results)
    best = np.min([runs["best"] for runs in solvers], axis=0)
    with theme():
        figure = Figure((7, 2.7), layout="constrained")
        values, proofs = figure.subplots(1, 2, sharey=True)
        for runs in solvers:
            colour = look(runs["solver"][0])["color"]
            style = {"color": colour, "linestyle": "--" if runs is solvers[0] else "-", "where": "post"}
            excess = (100 * (runs["best"] / best - 1)).mask(runs["best"] == best, 0.0)
            values.step(*_cumulative(excess, 0, 100), label=heading(runs), **style)
            if runs is not solvers[0]:
                times = runs["seconds"][runs["proven"]].clip(upper=runs["algo.time_limit"][0])
                proofs.step(*_cumulative(times, 0.01, runs["algo.time_limit"][0]), **style)
        values.set_xscale("symlog", linthresh=0.1, linscale=0.5)
        values.set(title="Cases within x% of the best value found", xlabel="x", xlim=(0, 100))
        values.set(ylabel=f"cases, of {len(best)}", ylim=(0, 1.04 * len(best)))
        proofs.set(title="Cases proven optimal within t seconds", xlabel="t", xscale="log", xmargin=0)
        for axes in (values, proofs):
            axes.xaxis.set_major_formatter("{x:g}")
        values.legend(loc="lower right")
        content = io.BytesIO()
        figure.savefig(content, format="png", dpi=130)
    write_whole(path, content.getvalue())


def _cumulative(samples: pd.Series, low: float, high: float) -> tuple[list[float], list[int]]:
    """Return the x and y coordinates of a step curve from x = `low` to `high`, where y is the number of samples ≤ x."""
    steps = sorted({low, high, *samples[samples.between(low, high)]})
    return steps, [(samples <= step).sum() for step in steps]
