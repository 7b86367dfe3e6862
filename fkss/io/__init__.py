"""Reading of instances from files and data frames, and safe writing of output files.

The entry points are `reading.read`, which returns an `Instance`, and `reading.load`, which returns a `Dataset`: the
file's contents before k is chosen, with any warnings (called notes). `options.ReadOptions` lists their options.

A `source.Source` turns a file into text. Benchmark formats and JSON then go to `formats`. A table goes through `tables`
(split it into cells), `cleaning` (find its header and data) and `layouts` (turn the cells into sets).
`writing.write_whole` writes a file atomically.
"""
