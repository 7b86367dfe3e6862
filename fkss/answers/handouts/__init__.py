"""Files that present an answer to people: an HTML page, the sheets of a workbook, and a GeoJSON layer.

The entry points are `page.write_page`, `exports.readable_sheets` and `exports.write_geojson`. Each takes a
`contents.Handout`.
"""
