"""Everything that is done with an answer after solving.

`saved` writes, reads and verifies answer files. `advice` explains a bound, and finds swaps that improve a plan. `plots`
draws figures, and `handouts` writes the HTML page, the workbook's sheets and GeoJSON. The commands in `fkss.cli` use
all four.
"""
