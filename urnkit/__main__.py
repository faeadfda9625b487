"""Run the `urnkit` command as `python -m urnkit`."""

from .commands import main

main()
