"""Lets a user's own program, written in any language, serve as an fkss algorithm.

The entry point is `program.external`. The module `command` parses the program's command line. `watching` runs the
program through the script `supervisor`, which kills any processes that it leaves behind. `processes` measures memory
use, and is also used by the experiments.
"""
