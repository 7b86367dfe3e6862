"""Runs a program in any language as an algorithm.

The entry point is `program.external`. `command` parses its command line, and `watching` runs it under the script
`supervisor`. `processes` measures other processes, for the experiments too.
"""
