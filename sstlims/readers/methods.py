"""Method files, in whatever encoding an editor saved them."""

from pathlib import Path
from typing import TYPE_CHECKING

from sstlims.readers.disk import load
from sstlims.readers.run import SourceFile
from sstlims.readers.text import decode_text

if TYPE_CHECKING:
    from sstlims.engine.method import Method


def read_method(path: Path | str | SourceFile, encoding: str | None = None) -> tuple["Method", str]:
    """The method, and the text that it was read from."""
    from sstlims.engine.method import parse_method

    file = path if isinstance(path, SourceFile) else load(Path(path))
    text = decode_text(file.data, file.name, encoding).text
    return parse_method(text, file.name), text
