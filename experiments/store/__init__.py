"""The result store: append-only logs of runs on disk, and the pandas frame that is built from them.

`log.Writer` appends the records that `records` defines, and `contents.Store` reads them back. `frame.load` turns a
store into one row for each run, with optima and ratios.
"""
