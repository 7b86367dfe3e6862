"""Turns stored runs into statistics, tables, figures and an HTML report.

`report.Report` makes the report, `changes.changes` compares old results with new ones, and `console` prints short
tables in the terminal. `measures` defines the quantities that they show, such as the ratio to the optimum.
"""
