"""The last step in reading a table: turning its cells into sets and elements, with one reader for each layout.

The entry point is `detection.load_table`. It chooses among the layouts: `pairs` (a row for each element and set),
`labelled_matrix`, `points` (coordinates and a radius), `pabulib`, and baskets (one set on each line).
"""
