"""The figures of a report.

`galleries.all_figures` draws them all, with the functions in `kinds`. `style` has the theme, and each algorithm's
colour and marker.
"""
