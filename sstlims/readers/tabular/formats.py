"""The generic formats."""

import re

from sstlims.readers.format import Format
from sstlims.readers.run import ReadOptions, Run, Source
from sstlims.readers.tabular.labels import VERSION
from sstlims.readers.tabular.traces import read_trace_table
from sstlims.readers.text import decode_text, head

_TEXT = "Delimited text"
_BINARY_OR_MARKUP = re.compile(r"[\x00-\x08\x0e-\x19]|\A\s*(%PDF|<\?xml|<!doctype|<html|\{\s*\")", re.IGNORECASE)


def _is_text(source: Source) -> bool:
    return len(source.files) == 1 and not _BINARY_OR_MARKUP.search(head(source.files[0].data, 512))


def _read_text(source: Source, options: ReadOptions) -> list[Run]:
    decoded = decode_text(source.files[0].data, source.name, options.encoding)
    return [read_trace_table(decoded, source.name, _TEXT, options)]


FORMATS = (Format(_TEXT, VERSION, _is_text, _read_text),)
