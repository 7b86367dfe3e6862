import io

import pytest

from fkss.cli import solver
from fkss.cli.terminal import print_table
from fkss.result import TracePoint

HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_table_keeps_text_as_text_and_is_never_cut(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setenv("TERM", "dumb")
    monkeypatch.setenv("FORCE_COLOR", "1")
    print_table([["[bold]a[/bold] :cat:", 0.1 + 0.2], ["日本\x1b[2J", None], ["", "x" * 300]])
    assert capsys.readouterr().out.splitlines() == [
        "  [bold]a[/bold] :cat:  0.30000000000000004",
        "  日本\\x1b[2J           -",
        " " * 24 + "x" * 300,
    ]


@pytest.mark.parametrize("kind", ["xterm", "dumb"])
def test_progress_shows_on_any_terminal_and_a_kill_would_leave_the_cursor_visible(kind, monkeypatch):
    terminal = Terminal()
    monkeypatch.setenv("TERM", kind)
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(solver, "_QUIET_SECONDS", 0.0)
    display = solver.Progress()
    display(TracePoint(0.0, 5.0, 3.0))
    written = terminal.getvalue()
    display.clear()
    assert "best 5, bound 3" in written
    assert written.rfind(SHOW_CURSOR) >= written.rfind(HIDE_CURSOR)
