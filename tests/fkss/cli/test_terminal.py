from fkss.cli.terminal import print_table


def test_a_table_keeps_text_as_text_and_is_never_cut(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    print_table([["[bold]a[/bold] :cat:", 0.1 + 0.2], ["日本\x1b[2J", None], ["", "x" * 300]])
    assert capsys.readouterr().out.splitlines() == [
        "  [bold]a[/bold] :cat:  0.30000000000000004",
        "  日本\\x1b[2J           -",
        " " * 24 + "x" * 300,
    ]
