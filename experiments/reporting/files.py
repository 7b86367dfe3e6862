"""The figures and tables of a report as files, and what the page needs to show them."""

import base64
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from experiments.reporting.tables.table import Table, html_of
from experiments.store.export import export
from fkss.answers.plots import save
from fkss.io.writing import write_whole


class SavedFigure(NamedTuple):
    """`stem` is its path without the suffix, and `data` its PNG in base 64."""

    title: str
    stem: str
    data: str


class SavedTable(NamedTuple):
    """`stem` is its path without the suffix. `html` is escaped already, and empty for a table with no rows."""

    stem: str
    html: str


class ReportFiles:
    """Writes figures/ and tables/. It lists what it wrote, so that the next report can remove just that."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._written: list[str] = []
        for folder in ("figures", "tables"):
            (out / folder).mkdir(exist_ok=True)

    def figure(self, name: str, figure: Figure) -> SavedFigure:
        """Saves it as PDF and PNG."""
        stem = f"figures/{name}"
        for suffix in (".pdf", ".png"):
            save(figure, self._path(stem + suffix), dpi=220)
        return SavedFigure(name, stem, base64.b64encode((self._out / f"{stem}.png").read_bytes()).decode())

    def table(self, name: str, table: Table) -> SavedTable:
        """Saves it as CSV, Markdown and LaTeX."""
        stem = f"tables/{name}"
        export(table.frame, self._path(f"{stem}.csv"))
        write_whole(self._path(f"{stem}.md"), f"{table.markdown()}\n".encode())
        write_whole(self._path(f"{stem}.tex"), table.latex().encode())
        return SavedTable(stem, html_of(table) if len(table.frame) else "")

    def remove_outdated(self) -> None:
        """Removes the figures that the last report wrote and this one did not."""
        listing = self._out / "figures" / ".written"
        outdated = set(listing.read_text().split() if listing.exists() else ()) - set(self._written)
        for path in (self._out / "figures").iterdir():
            if f"figures/{path.name}" in outdated:
                path.unlink()
        write_whole(listing, "\n".join(self._written).encode())

    def _path(self, name: str) -> Path:
        self._written.append(name)
        return self._out / name
