"""Reading of instances from files and data frames, and safe writing of output files.

The entry points are `reading.read` and `reading.load`. `read` returns an `Instance`. `load` returns a `Dataset`, which
holds the file's contents and any warnings, and needs no k yet. `options.ReadOptions` lists the options of both.

`source.Source` turns a file into text. The subpackage `formats` reads benchmark formats and JSON. A table passes
through three subpackages: `tables` splits it into cells, `cleaning` finds its header and data, and `layouts` turns the
cells into sets. `writing.write_whole` writes a file atomically.
"""
