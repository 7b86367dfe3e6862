"""The first step in reading a table: splitting a file or data frame into a `Grid` of text cells.

`delimited_grid`, `workbook_grid`, `records_grid`, `parquet_grid` and `frame_grid` each build a grid from one kind of
input. `table.InputTable` adds column names to a grid. `decimals` and `marks` interpret cells as numbers,
and as yes or no.
"""
