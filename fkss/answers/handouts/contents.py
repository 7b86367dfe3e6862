"""The record of an answer from which the HTML page, the Excel workbook and the GeoJSON file are all written."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fkss.arrays import Floats
from fkss.io.dataset import Dataset, OwnColumns
from fkss.model.instance import Instance
from fkss.result import Result


@dataclass(frozen=True, eq=False)
class Handout:
    """Everything that the output files show about one answer: the input, the result, and sentences about both.

    `file` is the input file's name, and `reading` says how that file was interpreted. `verdict` says whether the value
    is proven best, and `explanation` says why it cannot be better. If the sets are sites on a map, `radius` is the
    distance within which a site burdens an element, if the user gave one.
    """

    file: str
    dataset: Dataset
    instance: Instance
    result: Result
    maximin: bool
    reading: list[str]
    verdict: list[str]
    explanation: str
    radius: float | None

    @cached_property
    def loads(self) -> Floats:
        """The load of each element under the selection."""
        return self.instance.loads(self.result.selected)

    @cached_property
    def is_selected(self) -> list[bool]:
        """A flag for each set, which is true if the set is selected."""
        return np.isin(np.arange(self.instance.n_sets), self.result.selected).tolist()

    @cached_property
    def own_columns(self) -> OwnColumns:
        """The extra columns of the user's input table, such as addresses, for the outputs to show. May be empty."""
        return self.dataset.own_columns() if self.dataset.own_columns else OwnColumns({}, {})

    def selected_sets_of(self, element: int) -> Iterator[str]:
        """Return the names of the selected sets that contain this element."""
        labels = self.instance.set_labels
        return (str(labels[v]) for v in self.instance.scaled.sets_of(element).tolist() if self.is_selected[v])

    def decisions(self) -> dict[int, str]:
        """Map the index of each set that the user fixed in advance to "included" or "excluded"."""
        included, excluded = self.instance.included.tolist(), self.instance.excluded.tolist()
        return dict.fromkeys(included, "included") | dict.fromkeys(excluded, "excluded")
