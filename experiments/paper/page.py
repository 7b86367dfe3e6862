"""The study's page: each claim, its figure, and what was measured."""

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from experiments.paper import practice, theorems
from experiments.paper.finding import Finding, Parts
from experiments.plan.tasks import Plan
from experiments.reporting.style import theme
from experiments.store.export import export
from fkss.io.writing import write_whole
from fkss.plots import save


class _Section(NamedTuple):
    title: str
    claim: str
    instances: str
    measure: Callable[[Parts], Finding]


_SECTIONS = [
    _Section(
        "Theorems 1 and 2: the ratio against n",
        "Algorithm 1 and pipage rounding are within O(log n / log log n) of the optimum with high probability, and "
        "Algorithm 1 meets the demand with high probability.",
        "Random set systems with as many elements as sets, 6 elements to a set on average, and k = m / 5.",
        theorems.size,
    ),
    _Section(
        "Theorem 3: the ratio against Δ",
        "Algorithm 2 is within O(log Δ) of the optimum, whatever n is.",
        "Random Δ-regular set systems. Phase 2 needs x + 1/Δ < 1/c for nearly every set, so one demand is tiny.",
        theorems.degree,
    ),
    _Section(
        "The gaps",
        "The relaxation has an integrality gap of Ω(log n / log log n) and of Ω(log Δ / log log Δ). "
        'The plain "min T" LP has one of Ω(n).',
        "One element for every k of k² sets; and disjoint singletons. Both optima are known by construction.",
        theorems.gaps,
    ),
    _Section(
        "The exact cases, and the step from Δ = 2 to Δ = 3",
        "The problem is polynomial for Δ = 2 and for laminar families, and NP-hard for Δ = 3.",
        "Paths and cycles, and planar graphs of degree 3, both with k = 0.46 m; and random forests. CP-SAT has one "
        "thread here, like every run, so it lacks the portfolio that it has in the benchmarks.",
        theorems.exact_cases,
    ),
    _Section(
        "Weights",
        "The guarantees carry over to weighted sets. Does the spread of the weights change the ratios?",
        "40 elements, 50 sets and k = 20, with log-uniform weights.",
        practice.weights,
    ),
    _Section(
        "The constants",
        "The paper chooses its constants for the proofs. How do they do in practice?",
        "The figure has 1,000 elements, 1,000 sets of 6 on average, and k = 200. "
        "The table adds ads and facility instances.",
        practice.constants,
    ),
    _Section(
        "Quality against time",
        "The paper promises polynomial time. What does each algorithm give for its time?",
        "Random set systems with 10 elements to a set on average, weights from 1 to 100, and k = 0.3 m.",
        practice.time,
    ),
]


def write_page(plan: Plan, runs: pd.DataFrame, folder: Path) -> Path:
    """Writes README.md, with a figure and a table for each section, and returns it."""
    folder.mkdir(parents=True, exist_ok=True)
    parts = {name: runs[runs["run"].isin(keys)] for name, keys in plan.parts.items()}
    paragraphs = ["# The paper's claims, measured", *_introduction(runs)]
    for number, (title, claim, instances, measure) in enumerate(_SECTIONS, start=1):
        stem = f"{number}-{measure.__name__.replace('_', '-')}"
        with theme():
            figure, table, measured = measure(parts)
            save(figure, folder / f"{stem}.png", dpi=150)
        export(table.round(5), folder / f"{stem}.csv")
        paragraphs += [f"## {number}. {title}", _wrapped(f"**Claim.** {claim}"), f"![{title}]({stem}.png)"]
        paragraphs += [
            _wrapped(f"{instances} ([Table]({stem}.csv))"),
            "\n".join(_wrapped(f"- {line}", "  ") for line in measured),
        ]
    write_whole(folder / "README.md", ("\n\n".join(paragraphs) + "\n").encode())
    return folder / "README.md"


def _introduction(runs: pd.DataFrame) -> list[str]:
    statuses = ", ".join(
        f"{count} {status.replace('_', ' ')}" for status, count in runs["status"].value_counts().items()
    )
    proven = runs.dropna(subset="optimum")["instance"].nunique()
    return [
        _wrapped(
            "`make paper` writes this page from the runs of [study=paper](../../conf/study/paper.yaml). The claims "
            'are those of Li, Xu and Zhang, "Logarithmic Approximations for Fair k-Set Selection", IJCAI 2025.'
        ),
        _wrapped(
            f"There are {len(runs):,} runs ({statuses}) on {runs['instance'].nunique()} instances, of which {proven} "
            f"have a proven optimum. Each run had one thread ({', '.join(sorted(set(runs['cpu'])))}). Lines are means "
            "across instances, with 95% bands. A ratio without a proven optimum is drawn apart, as a range, and is in "
            "no mean ratio."
        ),
    ]


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 110, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
