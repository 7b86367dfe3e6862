"""A table as Markdown and as LaTeX. Every cell is escaped, so users' labels stay text."""

import re
from numbers import Real

import pandas as pd
from tabulate import tabulate

_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as arguments of the \\ before them.
    "[": "{[}",
    "*": "{*}",
}


def cells(table: pd.DataFrame) -> list[list[str]]:
    """The header and the rows, as shown to a reader."""
    return [[_shown(value) for value in row] for row in (table.columns, *table.itertuples(index=False))]


def is_numeric(table: pd.DataFrame) -> list[bool]:
    """For each column."""
    return [pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]


def markdown(table: pd.DataFrame) -> str:
    """A pipe table, with numbers aligned to the right."""
    # An underscore inside a word is no markup.
    special = r"[\\`*\[\]<>|&~$!]|(?<![^\W_])_|_(?![^\W_])"
    header, *rows = ([re.sub(special, _markdown_escape, cell) for cell in row] for row in cells(table))
    align = ["right" if numeric else "left" for numeric in is_numeric(table)] if rows else None
    return f"{tabulate(rows, header, tablefmt='pipe', disable_numparse=bool(rows), colalign=align)}\n"


def latex(table: pd.DataFrame) -> str:
    """A `tabular`, which needs the booktabs package."""
    header, *rows = (" & ".join(cell.translate(str.maketrans(_LATEX)) for cell in row) + r" \\" for row in cells(table))
    columns = "".join("r" if numeric else "l" for numeric in is_numeric(table))
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        header,
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _markdown_escape(match: re.Match[str]) -> str:
    return {"<": "&lt;", ">": "&gt;", "&": "&amp;"}.get(match[0], "\\" + match[0])


def _shown(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, Real):
        number = float(value)
        if abs(number) >= 1000:
            return f"{number:.0f}"
        return f"{number:.4g}" if abs(number) >= 1 else f"{number:.3g}"
    return " ".join(str(value).split())
