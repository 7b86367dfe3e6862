"""The first step in reading a table: splitting a file or data frame into a `Grid` of text cells.

`delimited_grid`, `workbook_grid`, `records_grid`, `parquet_grid` and `frame_grid` each build a `Grid` from one kind of
input. `table.InputTable` adds column names to it. The module `decimals` parses cells as numbers, and the module `marks`
parses them as yes or no.
"""
