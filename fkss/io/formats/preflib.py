"""The reader for PrefLib's categorical preferences and rankings. Alternatives are sets, and voters are elements."""

import re
from collections import Counter

import numpy as np
from scipy import sparse

from fkss.arrays import offsets, spans
from fkss.io.dataset import Dataset, memberships
from fkss.io.formats.numeric_lines import content_lines
from fkss.io.source import Source
from fkss.io.tables.marks import answers_named
from fkss.model.limits import check_size

_ID = r"[0-9]{1,18}"
_GROUP = rf"{_ID}|\{{(?:{_ID}(?:,{_ID})*)?\}}"
_BALLOT = re.compile(rf"({_ID}):((?:{_GROUP})(?:,(?:{_GROUP}))*)?")
# PrefLib's types of ranking: strict orders (so) or orders with ties (to), complete (c) or incomplete (i).
_RANKINGS = ("soc", "soi", "toc", "toi")


def read_preflib(source: Source, category: object) -> Dataset:
    """Read a PrefLib file, in which voters either rank the alternatives or sort them into categories such as "No".

    For categories, an alternative burdens the voters who put it in one of those that `category` names. The file has
    `# KEY: value` headers, and then lines `COUNT: group,group,...`. Each such line is a ballot cast by COUNT voters,
    and each group holds the alternatives of one rank or category.
    """
    headers = _Headers(source)
    n_sets = headers.count("NUMBER ALTERNATIVES")
    n_voters = headers.count("NUMBER VOTERS")
    check_size(source.name, elements=n_voters, sets=n_sets)
    if headers.has("NUMBER CATEGORIES"):
        return _read_categories(source, headers, category, n_voters, n_sets)
    kind = headers.text("DATA TYPE").lower() if headers.has("DATA TYPE") else source.suffix.removeprefix(".")
    if kind not in _RANKINGS:
        raise source.error(
            f"a PrefLib file needs the header '# NUMBER CATEGORIES: ...', or a DATA TYPE among {', '.join(_RANKINGS)}; "
            f"got the type {kind!r}"
        )
    if category is not None:
        raise source.error(f"--category is for PrefLib's categories, but this file has rankings ({kind})")
    return _read_rankings(source, headers, kind, n_voters, n_sets)


def _read_categories(source: Source, headers: "_Headers", category: object, n_voters: int, n_sets: int) -> Dataset:
    """Read categorical preferences: each alternative is the set of voters who put it in a chosen category.

    `category` names the chosen categories. The default is "No".
    """
    first = 0 if headers.has("CATEGORY NAME 0") else 1
    categories = [headers.text(f"CATEGORY NAME {first + i}") for i in range(headers.count("NUMBER CATEGORIES"))]
    keys = [name.casefold() for name in categories]
    matches = []
    for wanted in answers_named("No" if category is None else category, categories):
        if keys.count(wanted.casefold()) != 1:
            raise source.error(f"needs one category named {wanted!r}, and has {categories}; choose with --category")
        matches.append(keys.index(wanted.casefold()))

    ids = headers.alternative_ids(n_sets)
    counts, chosen = [], []
    for number, line in content_lines(source, "#"):
        count, groups = _ballot(source, number, line, ids, "categories")
        if len(groups) != len(categories):
            cause = f"the header gives {len(categories)} categories, but this line has {len(groups)}"
            raise source.error(cause, number)
        counts.append(count)
        chosen.append([column for index in matches for column in groups[index]])
    headers.check("NUMBER VOTERS", sum(counts))
    headers.check("NUMBER UNIQUE PREFERENCES", len(counts))
    check_size(source.name, incidences=sum(count * len(group) for count, group in zip(counts, chosen, strict=True)))
    lengths = np.array([len(group) for group in chosen], dtype=np.int64)
    # Each voter of a line gets that line's range of alternatives.
    voters, positions = spans(np.repeat(np.cumsum(lengths) - lengths, counts), np.repeat(lengths, counts))
    alternatives = np.array([column for group in chosen for column in group], dtype=np.int64)[positions]
    named = " or ".join(repr(categories[index]) for index in matches)
    return Dataset(
        memberships(voters, alternatives, (n_voters, n_sets)),
        range(1, n_voters + 1),
        headers.alternative_names(n_sets),
        f"PrefLib: alternatives are sets, holding the voters who put them in {named}",
    )


def _read_rankings(source: Source, headers: "_Headers", kind: str, n_voters: int, n_sets: int) -> Dataset:
    """Read PrefLib rankings, with the alternatives as sets and the voters as elements.

    An alternative's burden on a voter is the number of alternatives that the voter strictly prefers to it. Unranked
    alternatives tie for last place.
    """
    lines = content_lines(source, "#")
    check_size(source.name, incidences=max(n_voters, len(lines)) * n_sets)
    burdens = np.zeros((len(lines), n_sets))
    ids = headers.alternative_ids(n_sets)
    counts = []
    for row, (number, line) in zip(burdens, lines, strict=True):
        count, groups = _ballot(source, number, line, ids, "ranks")
        sizes = np.array([len(group) for group in groups], dtype=np.int64)
        n_ranked = int(sizes.sum())
        if kind.endswith("c") and n_ranked < n_sets:
            raise source.error(f"a {kind} file ranks all {n_sets} alternatives, but this line has {n_ranked}", number)
        row[:] = n_ranked
        row[[column for group in groups for column in group]] = np.repeat(offsets(sizes)[:-1], sizes)
        counts.append(count)
    headers.check("NUMBER VOTERS", sum(counts))
    headers.check("NUMBER UNIQUE ORDERS", len(counts))
    return Dataset(
        sparse.csr_array(burdens)[np.repeat(np.arange(len(lines)), counts)],
        range(1, n_voters + 1),
        headers.alternative_names(n_sets),
        "PrefLib rankings: alternatives are sets, and a voter's burden is the number of alternatives that they prefer",
        has_burdens=True,
    )


def _ballot(source: Source, number: int, line: str, ids: range, what_groups_are: str) -> tuple[int, list[list[int]]]:
    """Parse a ballot line `COUNT: group,group,...` into COUNT and the 0-based alternatives in each group.

    COUNT is the number of voters with this ballot. A group holds the alternatives of one category, or of one rank, best
    first. Raise InputError if an alternative is in two groups or is not in `ids`.
    """
    match = _BALLOT.fullmatch(re.sub(r"\s*([:,{}])\s*", r"\1", line))
    if not match:
        raise source.error(f"expected 'COUNT: group,group,...', got {line[:60]!r}", number)
    groups = [list(dict.fromkeys(map(int, re.findall(_ID, group)))) for group in re.findall(_GROUP, match[2] or "")]
    for alternative, times in Counter(i for group in groups for i in group).items():
        if alternative not in ids:
            cause = f"an alternative is out of range: it must be from {ids.start} to {ids.stop - 1}, got {alternative}"
            raise source.error(cause, number)
        if times > 1:
            raise source.error(f"alternative {alternative} is in {times} {what_groups_are}", number)
    return int(match[1]), [[i - ids.start for i in group] for group in groups]


class _Headers:
    """The `# KEY: value` header lines of a PrefLib file, looked up by key."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._found: dict[str, tuple[int, str]] = {}
        for number, line in content_lines(source):
            if line.startswith("#"):
                key, _, value = line[1:].partition(":")
                self._found[" ".join(key.upper().split())] = number, value.strip()

    def has(self, key: str) -> bool:
        """Return whether the file has a header with this key."""
        return key in self._found

    def text(self, key: str) -> str:
        """Return the value of a header. Raise InputError if the header is missing."""
        if key not in self._found:
            raise self._source.error(f"the header '# {key}: ...' of a PrefLib file is missing")
        return self._found[key][1]

    def count(self, key: str) -> int:
        """Return the value of a header as a whole number. Raise InputError if it is missing or not one."""
        if not re.fullmatch(_ID, self.text(key)):
            raise self._source.error(f"{key} must be a whole number, got {self.text(key)!r}", self._found[key][0])
        return int(self.text(key))

    def check(self, key: str, counted: int) -> None:
        """Raise InputError if the header `key` is present and differs from `counted`, the count found in the data."""
        if key in self._found and self.count(key) != counted:
            cause = f"the header gives {key} as {self.count(key)}, but there are {counted}"
            raise self._source.error(cause, self._found[key][0])

    def alternative_ids(self, count: int) -> range:
        """Return the ids of the alternatives, which start at 0 if the file names an alternative 0, and else at 1."""
        return range(count) if self.has("ALTERNATIVE NAME 0") else range(1, count + 1)

    def alternative_names(self, count: int) -> list[str] | range:
        """Return the names of the alternatives, or their ids if the file gives no names.

        If several alternatives have the same name, each gets its id appended.
        """
        ids = self.alternative_ids(count)
        if not self.has(f"ALTERNATIVE NAME {ids.start}"):
            return ids
        names = [self.text(f"ALTERNATIVE NAME {i}") for i in ids]
        uses = Counter(names)
        return [name if uses[name] == 1 else f"{name} ({i})" for i, name in zip(ids, names, strict=True)]
