"""`python -m fkss` is the same as `fkss`."""

from fkss.cli import main

raise SystemExit(main())
