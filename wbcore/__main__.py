"""``python -m wbcore``."""

from .cli import main

raise SystemExit(main())
