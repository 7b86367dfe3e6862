"""Assembles the report: one HTML file that needs nothing else, and each figure and table as files beside it."""

import base64
import re
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader
from matplotlib.figure import Figure

from experiments.frame import export, to_frame
from experiments.reporting import figures, statistics, tables
from experiments.reporting.style import theme
from experiments.reporting.swept import sweeps
from experiments.store import Store
from experiments.tasks import FAILED
from fkss import trust
from fkss.errors import RefutedBoundWarning
from fkss.io.writing import write_whole
from fkss.plots import save

_MOST_LINES = 12


def write_report(out: Path) -> Path:
    store = Store(out)
    with warnings.catch_warnings(record=True) as cautions:
        warnings.simplefilter("always", UserWarning)
        runs = to_frame(store, selections=True)
    for caution in cautions:
        if caution.category is RefutedBoundWarning:
            warnings.warn(caution.message, stacklevel=2)
    files = _Files(out)
    sessions = sorted(store.records["session"].values(), key=lambda session: session["started"])
    with theme():
        content = {
            "title": out.resolve().name,
            "cautions": [str(caution.message) for caution in cautions if issubclass(caution.category, UserWarning)],
            "statuses": runs["status"].value_counts().to_dict(),
            "n_runs": len(runs),
            "n_instances": runs["instance"].nunique(),
            "n_proven": runs.dropna(subset="optimum")["instance"].nunique(),
            "proofs": _proofs_by_basis(runs),
            "n_infinite": int((runs["ratio_high"] == float("inf")).sum()),
            "n_failed_baselines": sum(record["status"] in FAILED for record in store.records["baseline"].values()),
            "summary": files.table("summary", statistics.summary(runs)),
            "failures": files.table("failures", statistics.failures(runs)),
            "comparisons": files.table("comparisons", statistics.paired_comparisons(runs)),
            "provenance": files.table("provenance", _provenance(sessions)),
            **_figures(runs, files),
        }
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True)
    write_whole(out / "report.html", templates.get_template("report.html.j2").render(content).encode())
    files.remove_outdated()
    return out / "report.html"


def _proofs_by_basis(runs: pd.DataFrame) -> dict[str, int]:
    proven = runs.dropna(subset="optimum").groupby("best_bound_basis")["instance"].nunique()
    return {trust.explained(basis): count for basis, count in proven.items()}


def _figures(runs: pd.DataFrame, files: "_Files") -> dict[str, list[dict[str, str]]]:
    found: dict[str, list[Any]] = {name: [] for name in ("ratios", "sweeps", "profiles", "anytime")}
    for family, group in runs.groupby("gen"):
        found["ratios"].append(files.figure(f"ratios {family}", figures.ratio_overview(group)))
        found["anytime"].append(files.figure(f"anytime {family}", figures.anytime(group)))
    for sweep in sweeps(runs):
        for part in _in_parts(sweep.runs, "series"):
            found["sweeps"].append(
                files.figure(
                    f"{sweep.title} by {sweep.parameter}", figures.against_parameter(sweep._replace(runs=part))
                )
            )
    for part in _in_parts(figures.value_factors(runs), "variant"):
        found["profiles"].append(files.figure("profile of values", figures.profile(part, "value")))
    for part in _in_parts(figures.times_to_optimum(runs), "variant"):
        found["profiles"].append(files.figure("profile of times", figures.profile(part, "time to the optimum")))
        found["profiles"].append(files.figure("cactus", figures.cactus(part)))
    return {name: list(filter(None, entries)) for name, entries in found.items()}


def _in_parts(frame: pd.DataFrame, column: str) -> list[pd.DataFrame]:
    """Too many lines are spread evenly over several figures."""
    codes, names = pd.factorize(frame[column], sort=True)
    n_parts = -(-len(names) // _MOST_LINES)
    return [part for _, part in frame.groupby(codes * n_parts // max(len(names), 1))]


def _provenance(sessions: list[dict[str, Any]]) -> pd.DataFrame:
    columns = ["host", "cpu", "git_commit", "git_dirty"]
    rows = [
        [*(str(s[name]) for name in columns), ", ".join(" ".join(p) for p in s["packages"].items())] for s in sessions
    ]
    return pd.DataFrame(rows, columns=[*columns, "versions"]).drop_duplicates()


class _Files:
    """Writes figures/ and tables/. It lists what it wrote, so that the next report can remove just that."""

    def __init__(self, out: Path) -> None:
        self._out, self._written = out, list[str]()
        for folder in ("figures", "tables"):
            (out / folder).mkdir(exist_ok=True)

    def figure(self, title: str, figure: Figure | None) -> dict[str, str] | None:
        if figure is None:
            return None
        stem = base = "figures/" + re.sub(r"[^a-z0-9_]+", "-", title.lower()).strip("-")[:100]
        copies = 1
        while f"{stem}.png" in self._written:
            copies += 1
            stem = f"{base}-{copies}"
        for suffix in (".pdf", ".png"):
            save(figure, self._path(stem + suffix), dpi=220)
        return {
            "title": title,
            "stem": stem,
            "data": base64.b64encode((self._out / f"{stem}.png").read_bytes()).decode(),
        }

    def table(self, name: str, table: pd.DataFrame) -> dict[str, Any]:
        stem = f"tables/{name}"
        export(table, self._path(f"{stem}.csv"))
        write_whole(self._path(f"{stem}.md"), tables.markdown(table).encode())
        write_whole(self._path(f"{stem}.tex"), tables.latex(table).encode())
        header, *rows = tables.cells(table)
        return {"stem": stem, "header": header, "rows": rows, "numeric": tables.is_numeric(table)}

    def remove_outdated(self) -> None:
        listing = self._out / "figures" / ".written"
        outdated = set(listing.read_text().split() if listing.exists() else ()) - set(self._written)
        for path in (self._out / "figures").iterdir():
            if f"figures/{path.name}" in outdated:
                path.unlink()
        write_whole(listing, "\n".join(self._written).encode())

    def _path(self, name: str) -> Path:
        self._written.append(name)
        return self._out / name
