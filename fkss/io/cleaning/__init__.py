"""The second step in reading a table: finding the header, the names and the data in a grid of text cells.

For a table of named columns, call `columns.clean_table`. For an element-by-set matrix, call
`matrix_headers.matrix_table` and then `matrices.clean_matrix`. These functions drop titles, extra header rows, totals
and comments. The module `choices` splits cells that list several names.
"""
