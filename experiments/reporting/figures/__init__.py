"""The figures of a report.

`kinds.all_figures` draws them all. `style` has the theme, and each algorithm's colour and marker.
"""
