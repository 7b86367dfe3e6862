"""The second step in reading a table: finding the header, the names and the data in a grid of text cells.

`columns.clean_table` does so for a table of named columns, and `matrix_headers.matrix_table` followed by
`matrices.clean_matrix` for a matrix. They drop titles, extra header rows, totals and comments. `choices` splits cells
that list several names.
"""
