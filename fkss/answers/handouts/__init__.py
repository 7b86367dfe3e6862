"""Files that present an answer to people: an HTML page, the sheets of a workbook, and a GeoJSON layer.

The entry points are `page.write_page`, `sheets.readable_sheets` and `geojson.write_geojson`. Each takes a
`contents.Handout`.
"""
