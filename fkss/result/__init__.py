"""What an algorithm returns (`Outcome`), and what `solve` makes of that after checking it (`Result`)."""

from fkss.result.checked import (
    Outcome,
    Result,
    Status,
    TracePoint,
    checked_result,
    is_better,
    strongest_bound,
    with_selection,
)

__all__ = [
    "Outcome",
    "Result",
    "Status",
    "TracePoint",
    "checked_result",
    "is_better",
    "strongest_bound",
    "with_selection",
]
