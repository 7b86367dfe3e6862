"""What every handout says, whatever its form."""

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
    """An answer with its question, and the sentences that the command has for it."""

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
        """Of each element."""
        return self.instance.loads(self.result.selected)

    @cached_property
    def is_selected(self) -> list[bool]:
        """For each set."""
        return np.isin(np.arange(self.instance.n_sets), self.result.selected).tolist()

    @cached_property
    def own_columns(self) -> OwnColumns:
        """Those of the user's table."""
        return self.dataset.own_columns() if self.dataset.own_columns else OwnColumns({}, {})

    def selected_sets_of(self, element: int) -> Iterator[str]:
        """The names of those that burden it."""
        labels = self.instance.set_labels
        return (str(labels[v]) for v in self.instance.scaled.sets_of(element).tolist() if self.is_selected[v])

    def decisions(self) -> dict[int, str]:
        """For the sets that the user has decided."""
        included, excluded = self.instance.included.tolist(), self.instance.excluded.tolist()
        return dict.fromkeys(included, "included") | dict.fromkeys(excluded, "excluded")
