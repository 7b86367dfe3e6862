"""The tables of a report.

`table.Table` prints a frame as HTML, Markdown or LaTeX. `instances.instance_table` and `comparisons.paired_comparisons`
compute the table of instances and the paired tests.
"""
