"""Helpers that show the solver's progress with the library `rich`.

`rich.console` is slow to import. So these helpers have their own module, which is imported only once a solve has run
for a second.
"""

from rich.console import Console
from rich.live import Live


def progress_console() -> Console:
    """Return a console on standard error that prints text as it is given, with no markup or highlighting."""
    return Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def can_redraw(console: Console) -> bool:
    """Return whether the console is a real terminal that can redraw a line. A pipe with colours forced on is not."""
    return console.file.isatty() and console.is_interactive


def start_live_line(console: Console) -> Live:
    """Start and return a status line that is redrawn in place. The line is erased when it is stopped."""
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False)
    live.start()
    console.show_cursor()  # a killed process could not bring it back
    return live
