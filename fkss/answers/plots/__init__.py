"""Figures of an answer, drawn with matplotlib.

`loads_figure` shows the loads, `map_figure` the sites and residents, and `curve_figure` the value against k. `save`
writes any of them to a file.
"""

from fkss.answers.plots.charts import curve_figure, loads_figure, save
from fkss.answers.plots.maps import map_figure

__all__ = ["curve_figure", "loads_figure", "map_figure", "save"]
