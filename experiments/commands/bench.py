"""`python -m experiments.bench`."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial
from importlib import metadata
from pathlib import Path

from experiments.bench import commands, features, limits, proofs, quality, release, speed
from experiments.bench.measuring import Measurement
from experiments.commands.entry import keywords
from experiments.store.provenance import processor_name
from fkss import InputError
from fkss.io.writing import write_whole
from fkss.machine import usable_cores
from fkss.model import checks

# The sections on public files, each with the table that lists its cases.
_LISTINGS = {"reference": "reference.csv", "reference_burdens": "burdens.csv"}


def main(arguments: list[str]) -> int:
    """Returns the exit code. A missed target is a finding, and no failure."""
    given = keywords(arguments, sections="", data="", against=release.FIRST_RELEASE, page="docs/performance.md")
    for name, measure in _chosen_sections(given["sections"], given["data"], given["against"]).items():
        print(f"## {name}", flush=True)
        measurement = measure()
        print(measurement.text, end="\n\n")
        for target, is_met in measurement.targets.items():
            print(f"{'met' if is_met else 'MISSED'}: {target}")
        print(flush=True)
        _replace_section(Path(given["page"]), name, measurement.text)
    return 0


def _chosen_sections(
    names: str, data: str, against: str = release.FIRST_RELEASE
) -> dict[str, Callable[[], Measurement]]:
    """By default all, but the public files only if `data` says where they are, and a release only if git has it."""
    sections: dict[str, Callable[[], Measurement]] = {
        "relaxation": speed.relaxation,
        "scale": speed.scale,
        "polynomial": speed.polynomial,
        "overhead": speed.overhead,
        "release": partial(release.against, against),
        "startup": commands.startup,
        "loading": commands.loading,
        "sweeps": commands.sweeps,
        **{name: partial(quality.public, Path(data, listing)) for name, listing in _LISTINGS.items()},
        "limits": limits.overruns,
        "one_pass": limits.against_one_pass,
        "ties": speed.ties,
        "features": partial(features.comparison, Path(data, "reuters-r52-test.tab") if data else None),
        "dense_proofs": proofs.dense,
        "sparse_proofs": proofs.sparse,
        "families": quality.families,
        "conditions": quality.conditions,
        "burdens": quality.burdens,
    }
    left_out = [*([] if data else _LISTINGS), *([] if release.has_history() else ["release"])]
    chosen = names.split(",") if names else [name for name in sections if name not in left_out]
    for name, listing in _LISTINGS.items():
        if name in chosen and not (data and Path(data, listing).is_file()):
            raise InputError(f"the section {name} needs data=FOLDER, with a {listing} in it, got {data!r}")
    return {name: sections[checks.choice("section", name, sections)] for name in chosen}


def _replace_section(page: Path, name: str, text: str) -> None:
    """Whatever stands between the section's two comments. A page that does not exist is left alone."""
    if not page.is_file():
        return
    versions = ", ".join(f"{package} {metadata.version(package)}" for package in ("ortools", "scipy", "numba"))
    setting = f"Measured on {date.today()}: {processor_name()}, {usable_cores()} cores; {versions}."
    section = rf"(?s)(?<=<!-- {name} -->).*(?=<!-- /{name} -->)"
    write_whole(page, re.sub(section, lambda _: f"\n{text}\n\n{setting}\n", page.read_text()).encode())
