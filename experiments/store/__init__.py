"""The result store: append-only logs of algorithm runs on disk, and the pandas frame that is built from them.

The module `records` defines the entries of a log. `log.Writer` appends them, and `contents.Store` reads them back.
`frame.load` turns a store into a table with one row for each run, including the run's ratio to the optimum.
"""
