"""Shared support for the kernels, which are the functions that numba compiles.

`compiling` has the decorators, above all `kernel` and `inlined`. `disk_cache` stores the machine code between runs.
`graph` gives kernels an instance and its quotas as plain arrays.
"""
