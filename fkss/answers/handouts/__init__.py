"""Writes the files that present an answer to people: an HTML page, the sheets of an Excel workbook, and GeoJSON.

The entry points are `page.write_page`, `exports.readable_sheets` and `exports.write_geojson`. Each takes a
`contents.Handout`, the record of everything that is shown about the answer.
"""
