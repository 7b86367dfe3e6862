"""Figures of an answer, drawn with matplotlib.

`loads_figure` shows the elements' loads, `map_figure` shows the sets and elements on a map, and `curve_figure` shows
the value against k. `save` writes any of these figures to a file.
"""

from fkss.answers.plots.charts import curve_figure, loads_figure, save
from fkss.answers.plots.maps import map_figure

__all__ = ["curve_figure", "loads_figure", "map_figure", "save"]
