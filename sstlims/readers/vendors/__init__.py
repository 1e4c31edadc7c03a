"""The formats of instrument makers' data systems, a module each."""

from sstlims.readers.format import Format
from sstlims.readers.vendors import aia, shimadzu

FORMATS: tuple[Format, ...] = (aia.FORMAT, shimadzu.FORMAT)
