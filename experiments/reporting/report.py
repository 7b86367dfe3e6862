"""Defines `Report`, which turns stored results into tables and figures, for a notebook or for an HTML page."""

import base64
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
from jinja2 import Environment, FileSystemLoader
from matplotlib.figure import Figure

from experiments.reporting import statistics
from experiments.reporting.figures.kinds import GALLERIES, all_figures
from experiments.reporting.figures.style import COLUMN_INCHES, Looks, theme
from experiments.reporting.measures import MEASURES
from experiments.reporting.naming import labelled, one_variant, variants_named
from experiments.reporting.tables.comparisons import paired_comparisons
from experiments.reporting.tables.instances import instance_table, remarks_on_best_known
from experiments.reporting.tables.table import Table, html_of, with_formats
from experiments.store.contents import Store
from experiments.store.frame import export, to_frame
from experiments.store.records import FAILED, SessionRecord
from fkss import InputError
from fkss.answers.plots import save
from fkss.errors import RefutedBoundWarning
from fkss.io.writing import write_whole
from fkss.model import checks
from fkss.proof import trust

_TABLES = ("instances", "summary", "comparisons", "failures", "provenance")
_INTERVAL = {"ci_low": ("95% ci", "low"), "ci_high": ("95% ci", "high")}
_WIDTH_RANGE = (2.5, 12.0)
_FIGURE_SUFFIXES = (".pdf", ".png")


class Report:
    """The tables and figures for the runs in a result folder, the same that `python -m experiments.report` makes.

    Parameters
    ----------
    out : str or Path
        The folder that was given to `experiments.run` or `experiments.sweep`.
    algorithms : list of str, optional
        The algorithms to show, in this order. A name may include options, as in "lll(trim)". The runs of algorithms
        that are not shown are still used to determine the optima.
    families : list of str, optional
        The instance families to show, in this order, by the names of their generators.
    names : dict, optional
        Maps an algorithm's name, with or without options, to the name to show for it.
    reference : str, optional
        An algorithm to compare each of the others with. By default, all pairs are compared.
    width : float
        The width of each figure, in inches. The default fits one column of a two-column paper.

    Raises
    ------
    InputError
        If the folder holds no stored results, or an algorithm or family that is named does not occur in them.

    Examples
    --------
    >>> import subprocess, sys, tempfile
    >>> import experiments
    >>> with tempfile.TemporaryDirectory() as out:
    ...     command = [sys.executable, "-m", "experiments.run", "algo=random", "gen=lp_gap", f"out={out}"]
    ...     _ = subprocess.run(command, check=True, capture_output=True)
    ...     report = experiments.Report(out, names={"random": "Chance"})
    >>> report.table("instances").frame[["instance", "lower_bound", "Chance: best"]]
      instance  lower_bound  Chance: best
    0   lp_gap          1.0           1.0
    """

    def __init__(
        self,
        out: str | Path,
        *,
        algorithms: Iterable[str] | None = None,
        families: Iterable[str] | None = None,
        names: Mapping[str, str] | None = None,
        reference: str | None = None,
        width: float = COLUMN_INCHES,
    ) -> None:
        self._width = checks.positive("width", width)
        if not _WIDTH_RANGE[0] <= self._width <= _WIDTH_RANGE[1]:
            raise InputError(f"width must be from {_WIDTH_RANGE[0]} to {_WIDTH_RANGE[1]:g} inches, got {width!r}")
        if not isinstance(names, Mapping | None):
            raise InputError(f"names must map each algorithm to its name, got {names!r}")
        self._store = Store(out)
        everything, self._warnings = _runs_and_warnings(self._store)
        everything = labelled(everything, {str(key): str(name) for key, name in (names or {}).items()})
        self._looks = Looks(everything)
        self._runs = _chosen(everything, _listed("algorithms", algorithms), _listed("families", families))
        self._reference = None if reference is None else one_variant(self._runs, "reference", reference)

    def table(self, name: str) -> Table:
        """Return one of the report's tables.

        Parameters
        ----------
        name : {"instances", "summary", "comparisons", "failures", "provenance"}
            docs/reports.md describes each.

        Returns
        -------
        Table

        Examples
        --------
        >>> import subprocess, sys, tempfile
        >>> import experiments
        >>> with tempfile.TemporaryDirectory() as out:
        ...     command = [sys.executable, "-m", "experiments.run", "algo=random", "gen=lp_gap", f"out={out}"]
        ...     _ = subprocess.run(command, check=True, capture_output=True)
        ...     experiments.Report(out).table("summary").frame.loc[0, "algo"]
        'random'
        """
        match checks.choice("table", name, _TABLES):
            case "instances":
                return instance_table(self._runs)
            case "summary":
                return _summary_table(self._runs)
            case "comparisons":
                return Table(paired_comparisons(self._runs, self._reference), n_keys=3, headings=_INTERVAL)
            case "failures":
                return Table(statistics.failures(self._runs), n_keys=2)
        return Table(_provenance(self._store.sessions_in_order()))

    def figures(self) -> dict[str, Figure]:
        """Draw all the report's figures.

        Returns
        -------
        dict of matplotlib.figure.Figure
            The figures by file name, such as "ratios-file" or "profile-of-values".

        Examples
        --------
        >>> import subprocess, sys, tempfile
        >>> import experiments
        >>> with tempfile.TemporaryDirectory() as out:
        ...     command = [sys.executable, "-m", "experiments.run", "algo=random", "gen=lp_gap", f"out={out}"]
        ...     _ = subprocess.run(command, check=True, capture_output=True)
        ...     experiments.Report(out).figures()["ratios-lp_gap"].savefig(f"{out}/mine.pdf")
        """
        with theme(self._width, self._labels()):
            return {name: figure for _, name, figure in all_figures(self._runs, self._looks)}

    def write(self) -> Path:
        """Write report.html into the result folder, with figures/ and tables/ beside it.

        Returns
        -------
        Path
            The path of report.html.

        Examples
        --------
        >>> import subprocess, sys, tempfile
        >>> import experiments
        >>> with tempfile.TemporaryDirectory() as out:
        ...     command = [sys.executable, "-m", "experiments.run", "algo=random", "gen=lp_gap", f"out={out}"]
        ...     _ = subprocess.run(command, check=True, capture_output=True)
        ...     experiments.Report(out).write().name
        'report.html'
        """
        out, runs = self._store.out, self._runs
        for folder in ("figures", "tables"):
            (out / folder).mkdir(exist_ok=True)
        galleries: dict[str, dict[str, str]] = {gallery: {} for gallery in GALLERIES}
        with theme(self._width, self._labels()):
            for gallery, name, figure in all_figures(runs, self._looks):
                galleries[gallery][name] = _save_figure(figure, out / "figures" / name)
        proven = runs.dropna(subset="optimum").groupby("best_bound_basis")["instance"].nunique()
        content = {
            "title": out.resolve().name,
            "width": self._width,
            "warnings": self._warnings,
            "remarks": remarks_on_best_known(runs),
            "statuses": runs["status"].value_counts().to_dict(),
            "n_runs": len(runs),
            "n_instances": runs["instance"].nunique(),
            "n_proven": runs.dropna(subset="optimum")["instance"].nunique(),
            "proofs": {trust.explained(basis): count for basis, count in proven.items()},
            "n_infinite": int((runs["ratio_high"] == float("inf")).sum()),
            "n_failed_baselines": sum(record["status"] in FAILED for record in self._store.baselines.values()),
            "tables": {name: _save_table(self.table(name), out / "tables" / name) for name in _TABLES},
            **galleries,
        }
        templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True)
        write_whole(out / "report.html", templates.get_template("report.html.j2").render(content).encode())
        _remove_outdated_figures(out, [name for gallery in galleries.values() for name in gallery])
        return out / "report.html"

    def _labels(self) -> list[str]:
        columns = self._runs.filter(["variant", "gen", "gen.path"])
        return [str(label) for _, column in columns.items() for label in column.dropna().unique()]


def _save_figure(figure: Figure, stem: Path) -> str:
    """Save a figure as PDF and PNG, and return the PNG in base 64 for embedding in the HTML report.

    `stem` is the path of both files, without a suffix.
    """
    for suffix in _FIGURE_SUFFIXES:
        save(figure, stem.with_suffix(suffix), dpi=220)
    return base64.b64encode(stem.with_suffix(".png").read_bytes()).decode()


def _save_table(table: Table, stem: Path) -> str:
    """Save a table as CSV, Markdown and LaTeX, and return it as HTML for the report, or "" if it has no rows."""
    export(table.frame, stem.with_suffix(".csv"))
    write_whole(stem.with_suffix(".md"), f"{table.markdown()}\n".encode())
    write_whole(stem.with_suffix(".tex"), table.latex().encode())
    return html_of(table) if len(table.frame) else ""


def _remove_outdated_figures(out: Path, names: list[str]) -> None:
    """Remove the figures that the previous report wrote, except those in `names`, which this report wrote.

    Each report lists its figures in figures/.written, so that a user's own files in that folder are never removed.
    """
    written = [f"figures/{name}{suffix}" for name in names for suffix in _FIGURE_SUFFIXES]
    listing = out / "figures" / ".written"
    outdated = set(listing.read_text().split() if listing.exists() else ()) - set(written)
    for path in (out / "figures").iterdir():
        if f"figures/{path.name}" in outdated:
            path.unlink()
    write_whole(listing, "\n".join(written).encode())


def _summary_table(runs: pd.DataFrame) -> Table:
    columns = [(measure, statistic) for measure in MEASURES.values() for statistic in measure.summary]
    headings = {each.column: _INTERVAL[each.how] for _, each in columns if each.how in _INTERVAL}
    measures = {each.column: measure for measure, each in columns if each.how != "count"}
    return with_formats(Table(statistics.summary(runs), n_keys=2, headings=headings), measures)


def _runs_and_warnings(store: Store) -> tuple[pd.DataFrame, list[str]]:
    """Load the stored runs, and return them with the texts of any warnings from loading, to show in the HTML report.

    The warnings are not issued to the caller, except for a warning that a stored bound is false.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        runs = to_frame(store, selections=True)
    for warning in caught:
        if warning.category is RefutedBoundWarning:
            warnings.warn(warning.message, stacklevel=3)
    return runs, [str(warning.message) for warning in caught if issubclass(warning.category, UserWarning)]


def _listed(what: str, names: Iterable[str] | None) -> list[str] | None:
    if names is None:
        return None
    is_list = isinstance(names, Iterable) and not isinstance(names, str)
    listed = [str(name) for name in names] if is_list else [str(names)]
    if not listed:
        raise InputError(f"{what} must name at least one, got {names!r}")
    return listed


def _chosen(runs: pd.DataFrame, algorithms: list[str] | None, families: list[str] | None) -> pd.DataFrame:
    """Return the runs of the given algorithms and instance families, sorted by family and then by algorithm.

    Both are sorted in the order of the given list. None in place of a list means all, in alphabetical order. The added
    column `algo_rank` holds each algorithm's position in the order. `runs` must have the columns of display names that
    `naming.labelled` adds.
    """
    valid = sorted(runs["gen"].unique())
    families = valid if families is None else [checks.choice("family", family, valid) for family in families]
    variants = sorted(runs["variant"].unique())
    if algorithms is not None:
        variants = [variant for name in algorithms for variant in variants_named(runs, name)]
    runs = runs.assign(family_rank=_ranks(runs["gen"], families), algo_rank=_ranks(runs["variant"], variants))
    order = ["family_rank", "algo_rank"]
    return runs.dropna(subset=order).sort_values(order, kind="stable")


def _ranks(column: pd.Series, order: list[str]) -> pd.Series:
    return column.map({name: rank for rank, name in enumerate(dict.fromkeys(order))}).astype(float)


def _provenance(sessions: list[SessionRecord]) -> pd.DataFrame:
    rows = []
    for session in sessions:
        versions = ", ".join(f"{name} {version}" for name, version in session["packages"].items())
        rows.append([session["host"], session["cpu"], str(session["git_commit"]), str(session["git_dirty"]), versions])
    return pd.DataFrame(rows, columns=["host", "cpu", "git_commit", "git_dirty", "versions"]).drop_duplicates()
