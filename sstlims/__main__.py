"""`python -m sstlims` is the `sstlims` command."""

from sstlims.cli import main

main()
