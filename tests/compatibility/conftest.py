from tests.cli.conftest import sstlims

__all__ = ["sstlims"]
