"""An answer for people to read: a page, a workbook, or a layer for their maps."""
