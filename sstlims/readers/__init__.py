"""Bytes in, traces and peak tables out."""

from sstlims.readers.batch import read_all, read_file, read_sources
from sstlims.readers.disk import gather
from sstlims.readers.grouping import RefusedFilesError, sources_from
from sstlims.readers.registry import read_source
from sstlims.readers.run import ReadOptions, Run, RunInfo, Source, SourceFile
from sstlims.readers.text import Decoded, decode_text

__all__ = [
    "Decoded",
    "ReadOptions",
    "RefusedFilesError",
    "Run",
    "RunInfo",
    "Source",
    "SourceFile",
    "decode_text",
    "gather",
    "read_all",
    "read_file",
    "read_source",
    "read_sources",
    "sources_from",
]
