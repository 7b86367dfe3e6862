"""What a worker sends to its supervisor, besides records."""

from typing import NamedTuple

from experiments.store.records import TaskRecord


class StageBegun(NamedTuple):
    """The time limit starts afresh."""

    keys: list[str]
    """The runs that fail if this stage does. While code loads, there are none."""


class Notice(NamedTuple):
    """Something that the user should hear at once."""

    text: str


class TaskDone(NamedTuple):
    """The worker is ready for another."""


class WorkerGone(NamedTuple):
    """The worker has closed its end, as it does by dying. The channel adds this message itself."""


Message = TaskRecord | StageBegun | Notice | TaskDone | WorkerGone
