"""Measures the targets. Run it with nothing else running. All sections take about 40 minutes.

  python -m experiments.bench
  python -m experiments.bench sections=relaxation,startup
  python -m experiments.bench data=FOLDER page=docs/performance.md

`data` holds the public files and reference.csv. Each section replaces its own part of `page`.
"""

import re
from datetime import date
from importlib import metadata
from pathlib import Path

from experiments.command import execute, keywords


def main(arguments: list[str]) -> int:
    from experiments.bench import quality, speed, tooling
    from experiments.provenance import machine
    from fkss import checks
    from fkss.cores import usable_cores
    from fkss.io.writing import write_whole

    sections = {
        "relaxation": speed.relaxation,
        "scale": speed.scale,
        "polynomial": speed.polynomial,
        "overhead": speed.overhead,
        "startup": tooling.startup,
        "loading": tooling.loading,
        "sweeps": tooling.sweeps,
        "reference": lambda: quality.reference(Path(given["data"])),
        "families": quality.families,
        "conditions": quality.conditions,
    }
    given: dict[str, str] = keywords(
        arguments, sections=",".join(sections), data="../shared/data", page="docs/performance.md"
    )
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("ortools", "scipy", "numba"))
    setting = f"Measured on {date.today()}: {machine()['cpu']}, {usable_cores()} cores; {versions}."
    page = Path(given["page"])
    for name in [checks.choice("section", name, sections) for name in given["sections"].split(",")]:
        print(f"## {name}", flush=True)
        text = sections[name]()
        print(text or "Skipped: its data is not there.", end="\n\n", flush=True)
        if text and page.is_file():
            before, *rest = re.split(rf"(?s)(?<=<!-- {name} -->).*(?=<!-- /{name} -->)", page.read_text())
            write_whole(page, f"\n{text}\n\n{setting}\n".join([before, *rest]).encode())
    return 0


if __name__ == "__main__":
    execute(main, __doc__)
