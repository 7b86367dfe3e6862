"""The last step in reading a table: turning its cells into sets and elements.

A table can arrange its data in several ways, called layouts, and each has its own reader. The entry point
`detection.load_table` chooses among `pairs` (a row for each incidence), `labelled_matrix` (a row for each element and a
column for each set), `points` (coordinates and a radius), `pabulib` (participatory budgeting ballots), and baskets (one
set on each line).
"""
