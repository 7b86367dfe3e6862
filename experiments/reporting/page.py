"""Assembles the report: one HTML file that needs nothing else, and each figure and table as files beside it."""

import math
import warnings
from pathlib import Path

import pandas as pd
from jinja2 import Environment, FileSystemLoader
from matplotlib.figure import Figure

from experiments.reporting import figures, statistics
from experiments.reporting.comparisons import paired_comparisons
from experiments.reporting.files import ReportFiles, SavedFigure
from experiments.reporting.style import theme
from experiments.reporting.swept import sweeps
from experiments.store.contents import Store
from experiments.store.frame import to_frame
from experiments.store.records import FAILED, SessionRecord
from fkss.bounds import trust
from fkss.errors import RefutedBoundWarning
from fkss.io.writing import write_whole

_MOST_LINES = 12


def write_report(out: Path) -> Path:
    """Returns the page. The store's warnings go on it, and a refuted bound is also passed on to the caller."""
    store = Store(out)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        runs = to_frame(store, selections=True)
    for warning in caught:
        if warning.category is RefutedBoundWarning:
            warnings.warn(warning.message, stacklevel=2)
    files = ReportFiles(out)
    with theme():
        content = {
            "title": out.resolve().name,
            "warnings": [str(warning.message) for warning in caught if issubclass(warning.category, UserWarning)],
            "statuses": runs["status"].value_counts().to_dict(),
            "n_runs": len(runs),
            "n_instances": runs["instance"].nunique(),
            "n_proven": runs.dropna(subset="optimum")["instance"].nunique(),
            "proofs": _proofs_by_basis(runs),
            "n_infinite": int((runs["ratio_high"] == float("inf")).sum()),
            "n_failed_baselines": sum(record["status"] in FAILED for record in store.baselines.values()),
            "summary": files.table("summary", statistics.summary(runs)),
            "failures": files.table("failures", statistics.failures(runs)),
            "comparisons": files.table("comparisons", paired_comparisons(runs)),
            "provenance": files.table("provenance", _provenance(store.sessions_in_order())),
            **_galleries(runs, files),
        }
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True)
    write_whole(out / "report.html", templates.get_template("report.html.j2").render(content).encode())
    files.remove_outdated()
    return out / "report.html"


def _proofs_by_basis(runs: pd.DataFrame) -> dict[str, int]:
    proven = runs.dropna(subset="optimum").groupby("best_bound_basis")["instance"].nunique()
    return {trust.explained(basis): count for basis, count in proven.items()}


def _galleries(runs: pd.DataFrame, files: ReportFiles) -> dict[str, list[SavedFigure]]:
    galleries: dict[str, list[SavedFigure]] = {"ratios": [], "sweeps": [], "profiles": [], "anytime": []}

    def add(gallery: str, title: str, figure: Figure | None) -> None:
        if figure is not None:
            galleries[gallery].append(files.figure(title, figure))

    for family, group in runs.groupby("gen"):
        add("ratios", f"ratios {family}", figures.ratio_overview(group))
        add("anytime", f"anytime {family}", figures.anytime(group))
    for sweep in sweeps(runs):
        for part in _in_parts(sweep.runs, "series"):
            add("sweeps", f"{sweep.title} by {sweep.parameter}", figures.against_parameter(sweep._replace(runs=part)))
    for part in _in_parts(figures.value_factors(runs), "variant"):
        add("profiles", "profile of values", figures.profile(part, "value"))
    for part in _in_parts(figures.times_to_optimum(runs), "variant"):
        add("profiles", "profile of times", figures.profile(part, "time to the optimum"))
        add("profiles", "cactus", figures.cactus(part))
    return galleries


def _in_parts(frame: pd.DataFrame, column: str) -> list[pd.DataFrame]:
    """Too many lines are spread evenly over several figures."""
    codes, names = pd.factorize(frame[column], sort=True)
    n_parts = math.ceil(len(names) / _MOST_LINES)
    return [part for _, part in frame.groupby(codes * n_parts // max(len(names), 1))]


def _provenance(sessions: list[SessionRecord]) -> pd.DataFrame:
    rows = []
    for session in sessions:
        versions = ", ".join(f"{name} {version}" for name, version in session["packages"].items())
        rows.append([session["host"], session["cpu"], str(session["git_commit"]), str(session["git_dirty"]), versions])
    return pd.DataFrame(rows, columns=["host", "cpu", "git_commit", "git_dirty", "versions"]).drop_duplicates()
