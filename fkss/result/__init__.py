"""What an algorithm returns (`Outcome`), and what `solve` gives the user after checking that (`Result`).

`checked_result` turns the first into the second. `remainder.Remainder` takes the included and excluded sets out of an
instance for an algorithm that cannot handle them, and puts them back into its outcome.
"""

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
