"""Bytes in, traces and peak tables out."""

from sstlims.readers.registry import read_source
from sstlims.readers.run import ReadOptions, Run, RunInfo, Source, SourceFile
from sstlims.readers.text import Decoded, decode_text

__all__ = ["Decoded", "ReadOptions", "Run", "RunInfo", "Source", "SourceFile", "decode_text", "read_source"]
