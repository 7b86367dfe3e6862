"""The reader for Pabulib's participatory budgeting files. Each project is the set of the voters who chose it."""

import csv
import re
from dataclasses import replace

import numpy as np

from fkss.arrays import Ints, first_true
from fkss.io.cleaning.choices import choices_in
from fkss.io.dataset import Dataset, memberships
from fkss.io.layouts import pair_numbers
from fkss.io.layouts.attributes import Side, with_attributes
from fkss.io.options import ReadOptions
from fkss.io.source import Source
from fkss.io.tables.grid import Batch, Cells, Grid, RawCells
from fkss.io.tables.table import InputTable, distinct_labels, match_key

_SECTIONS = ("META", "PROJECTS", "VOTES")


def is_pabulib(source: Source) -> bool:
    """Return whether the file starts like a Pabulib file, with the section META and its header row."""
    if source.is_workbook or source.is_parquet:
        return False
    return bool(re.match(r'\s*"?META"?[ ;]*\n\s*"?key"? *;', source.text, re.IGNORECASE))


def read_pabulib(source: Source, options: ReadOptions) -> Dataset:
    """Read a Pabulib file, with the projects as sets and the voters as elements.

    The file has the sections META, PROJECTS and VOTES, each a table with semicolons. In VOTES, the column `vote` lists
    a voter's projects, and the optional column `points` lists the points given to them.
    """
    meta, projects, votes = _sections(source)
    facts = {match_key(key): " ".join(value) for key, *value in map(meta.grid.row, meta.rows)}
    for key, table in (("num projects", projects), ("num votes", votes)):
        if facts.get(key, "").isdecimal() and facts[key].lstrip("0") != str(len(table.rows)):
            raise source.error(f"META gives {key.replace(' ', '_')} as {facts[key]}, but there are {len(table.rows)}")
    ids = distinct_labels(projects.column("project_id"), "a project")
    is_by_id = options.sets is None or match_key(options.sets) == "vote"
    set_labels = ids if is_by_id else distinct_labels(projects.column(options.sets), "a project")
    voters = distinct_labels(votes.column(options.elements or "voter_id"), "a voter")
    rows, columns = _ballots(votes.column("vote"), ids)

    reading = "Pabulib: projects are sets, holding the voters who chose them"
    if options.burdens is None:
        dataset = Dataset(memberships(rows, columns, (len(voters), len(ids))), voters, set_labels, reading)
    else:
        pairs = pair_numbers.PairCells(_points(votes, options.burdens, rows), rows, columns, voters, set_labels)
        dataset = pair_numbers.from_burdens(pairs, options, f"{reading}; burdens from {options.burdens!r}")
    if options.weights is None:
        dataset = replace(dataset, reading=f"{dataset.reading} (not used: the costs and the budget)")
    if options.burdens is None and votes.find("points"):
        dataset = dataset.with_notes(f"{source.name}: the votes' points go unused; --burdens points reads them")
    elif facts.get("vote type") == "ordinal":
        dataset = dataset.with_notes(f"{source.name}: a ballot ranks its projects, but each counts the same")
    elements = Side(voters, np.arange(len(voters)), votes.column, [name for name in votes.header[1:] if name])
    sets = Side(set_labels, np.arange(len(ids)), projects.column, [name for name in projects.header[1:] if name])
    return with_attributes(dataset.with_notes(*source.notes), elements, sets, options)


def _sections(source: Source) -> list[InputTable]:
    """Split a Pabulib file into its tables META, PROJECTS and VOTES.

    Each line is parsed on its own, since a project's name may hold an unmatched quote.
    """
    found: dict[str, list[tuple[int, list[str]]]] = {}
    section: list[tuple[int, list[str]]] = []
    for number, line in enumerate(source.text.split("\n"), start=1):
        if (title := line.strip(' ;"').upper()) in _SECTIONS and title not in found:
            section = found[title] = []
        elif title:
            try:
                section.append((number, next(csv.reader([line], delimiter=";", skipinitialspace=True))))
            except csv.Error as error:
                raise source.error(f"cannot be split into cells: {error}", number) from None
    tables = []
    for title in _SECTIONS:
        if not found.get(title):
            raise source.error(f"a Pabulib file needs the sections META, PROJECTS and VOTES, but {title} is missing")
        lines, rows = zip(*found[title], strict=True)
        grid = Grid(source.name, "Pabulib file", RawCells.from_batches([Batch(np.array(lines), rows)]))
        is_free_text = title == "META"  # a description may hold semicolons
        tables.append(
            InputTable(grid, [], np.arange(len(grid)), lines[0], "") if is_free_text else InputTable.below(grid, 0)
        )
    return tables


def _ballots(cells: Cells, ids: list[str]) -> tuple[Ints, Ints]:
    """Parse the ballots into two parallel arrays, of voter indices and project indices, with an entry for each vote.

    Each of the `cells` is one voter's comma-separated list of project ids, and `ids` lists all project ids in order.
    """
    column_of = {name: column for column, name in enumerate(ids)}
    ballots = [choices_in(cells.text(voter), ",") for voter in range(len(cells.codes))]
    for ballot, line in zip(ballots, cells.lines, strict=True):
        if unknown := [name for name in ballot if name not in column_of]:
            raise cells.grid.error(f"a vote names {unknown[0]!r}, which is not among the PROJECTS", line)
    rows = np.repeat(np.arange(len(ballots)), [len(ballot) for ballot in ballots])
    return rows, np.array([column_of[name] for ballot in ballots for name in ballot], dtype=np.int64)


def _points(votes: InputTable, name: str, rows: Ints) -> Cells:
    """Split the comma-separated scores that each voter gave to their projects, and return one cell for each score.

    The scores are in the column `name`. `rows[i]` is the index of the voter who should have given score i.
    """
    cells = votes.column(name)
    lists = [cells.text(voter).split(",") if cells.text(voter) else [] for voter in range(len(cells.codes))]
    counts = np.bincount(rows, minlength=len(lists))
    if (at := first_true(counts != [len(points) for points in lists])) is not None:
        cause = f"the vote has {counts[at]} different projects, but {cells.name!r} has {len(lists[at])} numbers"
        raise cells.grid.error(cause, cells.lines[at])
    grid = Grid(
        cells.grid.name, "", RawCells.from_rows([[cells.name], *([text] for points in lists for text in points)])
    )
    return Cells(grid, cells.name, grid.codes[1 : 1 + len(rows)], cells.lines[rows])
