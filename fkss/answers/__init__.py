"""Code that saves, checks, explains and presents the solver's answer.

`saved` writes, reads and verifies answer files. `advice` explains why the value cannot be better, and finds swaps that
improve a user's own selection. `plots` draws figures, and `handouts` writes an HTML page, Excel sheets and GeoJSON. The
commands in `fkss.cli` use all four.
"""
