"""Turns stored runs into statistics, tables, figures and an HTML report.

`report.Report` makes the report, `changes.changes` compares two versions, and `console` prints the short tables of a
sweep. `measures` declares what all of them show.
"""
