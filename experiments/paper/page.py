"""Writes the Markdown page that reports the tests of the paper's claims, with its figures and tables."""

import textwrap
from pathlib import Path

import pandas as pd

from experiments.paper import families, practice, structure, theorems
from experiments.paper.finding import Section
from experiments.plan.tasks import Plan
from experiments.reporting.figures.style import theme
from experiments.store.frame import export
from fkss.answers.plots import save
from fkss.io.writing import write_whole

_SECTIONS = [
    families.STEPS,
    families.FAMILIES,
    families.TRIMMING,
    theorems.SIZE,
    theorems.DEGREE,
    theorems.PHASES,
    practice.CONSTANTS,
    practice.WEIGHTS,
    structure.GAPS,
    structure.EXACT_CASES,
    practice.TIME,
]


def write_page(plan: Plan, runs: pd.DataFrame, folder: Path) -> Path:
    """Write the page on the paper's claims as README.md in `folder`, with its figures and tables, and return its path.

    A section of the page is left out if `plan` does not include all the experiments that the section needs.
    """
    folder.mkdir(parents=True, exist_ok=True)
    parts = {name: runs[runs["run"].isin(keys)] for name, keys in plan.parts.items()}
    paragraphs = ["# The paper's claims, measured", *_introduction(runs)]
    for number, section in enumerate((each for each in _SECTIONS if parts.keys() >= set(each.parts)), start=1):
        with theme():
            paragraphs += [f"## {number}. {section.title}", *_written(section, parts, folder)]
    write_whole(folder / "README.md", ("\n\n".join(paragraphs) + "\n").encode())
    return folder / "README.md"


def _written(section: Section, parts: dict[str, pd.DataFrame], folder: Path) -> list[str]:
    """Save a section's figures and table into `folder`, and return its paragraphs of Markdown."""
    finding = section.measure(*(parts[name] for name in section.parts))
    name = section.measure.__name__
    export(finding.table.round(5), folder / f"{name}.csv")
    images, links = [], [f"[Table]({name}.csv)"]
    for description, figure in finding.figures.items():
        stem = name if len(finding.figures) == 1 else f"{name}_{description.replace(' ', '_')}"
        for suffix in (".pdf", ".png"):
            save(figure, folder / (stem + suffix), dpi=130)
        images.append(f"![{description.capitalize()}]({stem}.png)")
        links.append(f"[PDF]({stem}.pdf)")
    return [
        _wrapped(section.question),
        _wrapped(f"**{finding.sentence}**"),
        *(["\n".join(images)] if images else []),
        _wrapped(f"{section.instances} ({', '.join(links)})"),
        "\n".join(_wrapped(f"- {remark}", "  ") for remark in finding.remarks),
    ]


def _introduction(runs: pd.DataFrame) -> list[str]:
    statuses = ", ".join(
        f"{count:,} {status.replace('_', ' ')}" for status, count in runs["status"].value_counts().items()
    )
    proven = runs.dropna(subset="optimum")["instance"].nunique()
    return [
        _wrapped(
            "`make paper` writes this page from the runs of [study=paper](../../conf/study/paper.yaml). The claims "
            'are those of Li, Xu and Zhang, "Logarithmic Approximations for Fair k-Set Selection", IJCAI 2025. '
            "Algorithm 1 (`independent`), Algorithm 2 (`lll`) and pipage are theirs. "
            "[The others](../../docs/algorithms.md) are not."
        ),
        _wrapped(
            f"There are {len(runs):,} runs ({statuses}) on {runs['instance'].nunique():,} instances, of which "
            f"{proven:,} have a proven optimum. Each run had one thread ({', '.join(sorted(set(runs['cpu'])))}). "
            "Markers are means across instances, with 95% intervals. Where an optimum is unproven, the marker is "
            "against the best value known, and a bar goes up to the mean against the best bound. A grey line without "
            "markers is a reference."
        ),
    ]


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 110, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
