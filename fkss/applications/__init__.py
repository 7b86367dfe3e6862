"""Known problems that reduce to Fair k-Set Selection.

`house_refugees` solves anonymous refugee housing, and `minimax_approval` elects a committee. Each builds an instance,
calls `solve`, and gives the result in the terms of its own problem.
"""

from fkss.applications.housing import Housing, house_refugees
from fkss.applications.voting import minimax_approval

__all__ = ["Housing", "house_refugees", "minimax_approval"]
