"""Known problems that are Fair k-Set Selection in disguise."""

from fkss.applications.housing import Housing, house_refugees
from fkss.applications.voting import minimax_approval

__all__ = ["Housing", "house_refugees", "minimax_approval"]
