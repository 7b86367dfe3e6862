"""PrefLib's categorical preferences. An alternative is the set of voters who put it in one category."""

import re
from collections import Counter

import numpy as np

from fkss.arrays import spans
from fkss.io.dataset import Dataset, memberships
from fkss.io.formats.numeric_lines import content_lines
from fkss.io.limits import check_size
from fkss.io.source import Source

_ID = r"[0-9]{1,18}"
_GROUP = rf"{_ID}|\{{(?:{_ID}(?:,{_ID})*)?\}}"
_BALLOT = re.compile(rf"({_ID}):((?:{_GROUP})(?:,(?:{_GROUP}))*)")


def read_preflib(source: Source, category: str | None) -> Dataset:
    """`# KEY: value` headers, then lines of `COUNT: group,group,...` that each stand for COUNT voters."""
    headers = _Headers(source)
    n_sets = headers.count("NUMBER ALTERNATIVES")
    n_voters = headers.count("NUMBER VOTERS")
    check_size(source.name, elements=n_voters, sets=n_sets)
    categories = [headers.text(f"CATEGORY NAME {i + 1}") for i in range(headers.count("NUMBER CATEGORIES"))]
    wanted = "No" if category is None else str(category)
    matches = [index for index, name in enumerate(categories) if name.casefold() == wanted.strip().casefold()]
    if len(matches) != 1:
        raise source.error(f"needs one category named {wanted!r}, and has {categories}; choose with --category")

    counts, chosen = [], []
    for number, line in content_lines(source, "#"):
        count, groups = _ballot(source, number, line, len(categories), n_sets)
        counts.append(count)
        chosen.append(groups[matches[0]])
    headers.check("NUMBER VOTERS", sum(counts))
    headers.check("NUMBER UNIQUE PREFERENCES", len(counts))
    check_size(source.name, incidences=sum(count * len(ids) for count, ids in zip(counts, chosen, strict=True)))
    lengths = np.array([len(ids) for ids in chosen], dtype=np.int64)
    # Each voter of a line gets that line's range of alternatives.
    voters, positions = spans(np.repeat(np.cumsum(lengths) - lengths, counts), np.repeat(lengths, counts))
    alternatives = np.array([i - 1 for ids in chosen for i in ids], dtype=np.int64)[positions]
    return Dataset(
        memberships(voters, alternatives, (n_voters, n_sets)),
        range(1, n_voters + 1),
        headers.alternative_names(n_sets),
        f"PrefLib: alternatives are sets, holding the voters who put them in {categories[matches[0]]!r}",
    )


def _ballot(source: Source, number: int, line: str, n_categories: int, n_sets: int) -> tuple[int, list[list[int]]]:
    match = _BALLOT.fullmatch(re.sub(r"\s*([:,{}])\s*", r"\1", line))
    if not match:
        raise source.error(f"expected 'COUNT: group,group,...', got {line[:60]!r}", number)
    groups = [[int(i) for i in re.findall(_ID, group)] for group in re.findall(_GROUP, match[2])]
    if len(groups) != n_categories:
        raise source.error(f"the header gives {n_categories} categories, but this line has {len(groups)}", number)
    for alternative, times in Counter(i for group in groups for i in set(group)).items():
        if not 1 <= alternative <= n_sets:
            raise source.error(
                f"an alternative is out of range: it must be from 1 to {n_sets}, got {alternative}", number
            )
        if times > 1:
            raise source.error(f"alternative {alternative} is in {times} categories", number)
    return int(match[1]), groups


class _Headers:
    """The `# KEY: value` lines."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._found: dict[str, tuple[int, str]] = {}
        for number, line in content_lines(source):
            if line.startswith("#"):
                key, _, value = line[1:].partition(":")
                self._found[" ".join(key.upper().split())] = number, value.strip()

    def text(self, key: str) -> str:
        """A header that must be there."""
        if key not in self._found:
            raise self._source.error(f"the header '# {key}: ...' of a PrefLib .cat file is missing")
        return self._found[key][1]

    def count(self, key: str) -> int:
        """The same, as a whole number."""
        if not re.fullmatch(_ID, self.text(key)):
            raise self._source.error(f"{key} must be a whole number, got {self.text(key)!r}", self._found[key][0])
        return int(self.text(key))

    def check(self, key: str, counted: int) -> None:
        """Refuses a header that disagrees with the file's content."""
        if key in self._found and self.count(key) != counted:
            raise self._source.error(
                f"the header gives {key} as {self.count(key)}, but there are {counted}", self._found[key][0]
            )

    def alternative_names(self, count: int) -> list[str] | range:
        """A name that two alternatives share gets the id added."""
        if "ALTERNATIVE NAME 1" not in self._found:
            return range(1, count + 1)
        names = [self.text(f"ALTERNATIVE NAME {i + 1}") for i in range(count)]
        uses = Counter(names)
        return [name if uses[name] == 1 else f"{name} ({i + 1})" for i, name in enumerate(names)]
