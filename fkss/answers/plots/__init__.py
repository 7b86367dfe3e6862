"""Pictures of one answer: the loads, the map, and the trade-off curve."""

from fkss.answers.plots.charts import curve_figure, loads_figure, save
from fkss.answers.plots.maps import map_figure

__all__ = ["curve_figure", "loads_figure", "map_figure", "save"]
