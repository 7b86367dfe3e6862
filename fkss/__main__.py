"""The entry point of `python -m fkss`, which runs the `fkss` command."""

from fkss.cli import main

raise SystemExit(main())
