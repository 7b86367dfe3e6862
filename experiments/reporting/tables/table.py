"""Defines `Table`: a pandas frame with headings, number formats and bold cells, for HTML, Markdown or LaTeX."""

import html
import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from numbers import Real

import pandas as pd
from tabulate import tabulate

from experiments.reporting.measures import Measure
from experiments.reporting.tables.latex import Cell, Column, latex_of

_MAX_WHOLE = 1e15
_VALUE_DIGITS = 7
# Bounds are rounded outwards, so that the printed bound is still valid.
_ROUNDINGS = {"lower_bound": ROUND_FLOOR, "upper_bound": ROUND_CEILING}


@dataclass(frozen=True, eq=False)
class Table:
    """A table of a report. A notebook displays it as HTML.

    Attributes
    ----------
    frame : pandas.DataFrame
        The table's numbers, unrounded. An algorithm's columns have names such as "greedy: best".
    n_keys : int
        The number of leading columns that identify a row.
    headings : dict
        For columns that are grouped under a shared heading: maps the column's name to (shared heading, own heading).
    values : frozenset of str
        The columns that hold objective values or bounds. They are printed with seven significant digits, not four.
    bold : frozenset
        The cells in bold, each as its row's position and its column's name.
    times : frozenset of str
        The columns of seconds, which are printed with a fixed number of decimals.

    Examples
    --------
    >>> import pandas as pd
    >>> from experiments import Table
    >>> print(Table(pd.DataFrame({"instance": ["a_1"], "ratio": [1.23456]})).markdown())
    | instance   |   ratio |
    |:-----------|--------:|
    | a_1        |   1.235 |
    """

    frame: pd.DataFrame
    n_keys: int = 1
    headings: dict[str, tuple[str, str]] = field(default_factory=dict)
    values: frozenset[str] = frozenset()
    bold: frozenset[tuple[int, str]] = frozenset()
    times: frozenset[str] = frozenset()

    def latex(self) -> str:
        """Return the table as LaTeX, which needs only the package booktabs.

        Returns
        -------
        str
            One `tabular`, or several if it would not fit the page of a plain article.

        Examples
        --------
        >>> import pandas as pd
        >>> from experiments import Table
        >>> print(Table(pd.DataFrame({"Δ": [4]})).latex().splitlines()[3])
        $\\Delta$ \\\\
        """
        return latex_of(columns_of(self), self.n_keys)

    def markdown(self) -> str:
        """Return the table as Markdown.

        Returns
        -------
        str
            A pipe table.

        Examples
        --------
        >>> import pandas as pd
        >>> from experiments import Table
        >>> Table(pd.DataFrame({"set": ["a|b"]})).markdown().splitlines()[-1]
        '| a\\\\|b  |'
        """
        columns = columns_of(self)
        header = [_for_markdown(Cell(f"{column.group} {column.name}".strip())) for column in columns]
        rows = list(zip(*(map(_for_markdown, column.cells) for column in columns), strict=True))
        align = ["right" if column.is_numeric else "left" for column in columns] if rows else None
        return tabulate(rows, header, tablefmt="pipe", disable_numparse=bool(rows), colalign=align)

    def __repr__(self) -> str:
        return self.markdown()

    def _repr_html_(self) -> str:
        return html_of(self)


def with_formats(table: Table, measures: Mapping[str, Measure]) -> Table:
    """Return a copy of the table in which objective values and running times are printed in their own number formats.

    `measures` maps a column's name to the definition of the quantity that it holds, which specifies the format.
    """
    loads = {column for column, measure in measures.items() if measure.table_format == "load"}
    times = {column for column, measure in measures.items() if measure.table_format == "seconds"}
    return replace(table, values=table.values | loads, times=table.times | times)


def columns_of(table: Table) -> list[Column]:
    """Return a table's columns as plain text, with the headings and the rounded numbers that a reader sees."""
    columns = []
    for name, entries in table.frame.items():
        group, own_name = table.headings.get(name, ("", name.replace("_", " ")))
        texts = (_shown(entry, name in table.values, _ROUNDINGS.get(name, ROUND_HALF_EVEN)) for entry in entries)
        if name in table.times:
            decimals = 5 if entries.max() < 0.01 else 3
            texts = ("" if pd.isna(entry) else f"{entry:.{decimals if entry < 10 else 1}f}" for entry in entries)
        cells = [Cell(text, (row, name) in table.bold) for row, text in enumerate(texts)]
        columns.append(Column(group, own_name, cells, pd.api.types.is_numeric_dtype(entries)))
    return columns


def html_of(table: Table) -> str:
    """Return a table as HTML, with all its text escaped."""
    columns = columns_of(table)
    styles = [f'style="text-align: {"right" if column.is_numeric else "left"}"' for column in columns]
    lines = ["<table><thead>"]
    if table.headings:
        spans = [(name, len(list(under))) for name, under in itertools.groupby(column.group for column in columns)]
        groups = (f'<th colspan="{n}" style="text-align: center">{html.escape(name)}</th>' for name, n in spans)
        lines.append(f"<tr>{''.join(groups)}</tr>")
    names = (f"<th {style}>{html.escape(column.name)}</th>" for style, column in zip(styles, columns, strict=True))
    lines.append(f"<tr>{''.join(names)}</tr></thead><tbody>")
    for row in zip(*(column.cells for column in columns), strict=True):
        texts = (f"<b>{html.escape(cell.text)}</b>" if cell.is_bold else html.escape(cell.text) for cell in row)
        lines.append(
            f"<tr>{''.join(f'<td {style}>{text}</td>' for style, text in zip(styles, texts, strict=True))}</tr>"
        )
    return "\n".join([*lines, "</tbody></table>"])


def _for_markdown(cell: Cell) -> str:
    # An underscore inside a word is no markup.
    special = r"[\\`*\[\]<>|&~$!]|(?<![^\W_])_|_(?![^\W_])"
    entities = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
    text = re.sub(special, lambda match: entities.get(match[0], "\\" + match[0]), cell.text)
    return f"**{text}**" if cell.is_bold else text


def _shown(entry: object, is_value: bool, rounding: str) -> str:
    """Format one table entry as text. An objective value or bound (`is_value`) gets seven significant digits.

    Other numbers get three or four. `rounding` is a rounding mode from the module `decimal`, and applies only if
    `is_value` is set.
    """
    if pd.isna(entry):
        return ""
    if not isinstance(entry, Real):
        return " ".join(str(entry).split())
    number = float(entry)
    if abs(number) < _MAX_WHOLE and (number.is_integer() or (abs(number) >= 1000 and not is_value)):
        return f"{number + 0.0:.0f}"
    if not is_value:
        return f"{number:.4g}" if abs(number) >= 1 else f"{number:.3g}"
    return f"{float(Context(_VALUE_DIGITS, rounding).create_decimal(repr(number))):.{_VALUE_DIGITS}g}"
