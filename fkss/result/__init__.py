"""An algorithm's unchecked answer (`Outcome`), and the checked answer that `solve` gives the user (`Result`).

`checked_result` turns the first into the second. Some algorithms cannot handle sets that the user included or excluded
in advance. For them, `remainder.Remainder` takes those sets out of the instance, and adds the included ones to the
answer.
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
