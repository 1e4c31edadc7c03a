"""A resolution belongs to a pair of peaks. sstlims gives it to the later one, and Chromeleon to the earlier."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from sstlims.engine.trace import ImportedPeak
from sstlims.errors import InputError
from sstlims.readers.run import ReadOptions
from sstlims.readers.tabular.peak_rows import ListedPeak
from sstlims.readers.tabular.peak_sections import Section

_CHROMELEON = re.compile(
    r"injection name|ret\.time|rel(\.|ative )area|asym\w*\.? ?\((ep|usp|aia)|\* ?min", re.IGNORECASE
)
_NEXT = "Resolution is read as against the next peak, as Chromeleon reports it, and is given to the later of each pair"
_PREVIOUS = "Resolution is read as against the previous peak"
_OPTION = "; --resolution-against sets this."


def against_previous(
    listed: list[ListedPeak], sections: Sequence[Section], source: str, options: ReadOptions
) -> tuple[list[ImportedPeak], list[str], list[str]]:
    """The peaks, which are in time order, with resolution against the previous peak; the assumptions; the warnings."""
    peaks = [entry.peak for entry in listed]
    if not any(map(_resolutions, peaks)):
        return peaks, [], []
    if (options.resolution_against or _direction(listed, sections, source)) == "previous":
        return peaks, [_PREVIOUS + _OPTION], []
    # A last peak with a resolution had a neighbour that is not listed, so others may be left out too.
    complete = not _resolutions(peaks[-1])
    moved = [_with_resolutions(peaks[0], {})]
    for earlier, later in itertools.pairwise(listed):
        adjacent = later.number == earlier.number + 1 if earlier.number and later.number else complete
        moved.append(_with_resolutions(later.peak, _resolutions(earlier.peak) if adjacent else {}))
    lost = sum(map(bool, map(_resolutions, peaks))) > sum(map(bool, map(_resolutions, moved)))
    warnings = ["A resolution against a peak that the table does not list was left out; export every peak."] * lost
    return moved, [_NEXT + _OPTION], warnings


def _direction(listed: list[ListedPeak], sections: Sequence[Section], source: str) -> str:
    first, last = bool(_resolutions(listed[0].peak)), bool(_resolutions(listed[-1].peak))
    if last and not first:
        return "previous"
    if any(map(_is_from_chromeleon, sections)):
        return "next"
    if first and not last:
        raise InputError(
            "the first peak has a resolution and the last has none, so it may be against the next peak; "
            "give --resolution-against next or --resolution-against previous",
            source=source,
            place=listed[0].place,
        )
    return "previous"


def _is_from_chromeleon(section: Section) -> bool:
    return any(map(_CHROMELEON.search, section.headings)) or any("n.a." in row.cells for row in section.rows)


def _resolutions(peak: ImportedPeak) -> dict[str, float]:
    return {field: value for field, value in peak.figures.items() if field.startswith("resolution")}


def _with_resolutions(peak: ImportedPeak, resolutions: dict[str, float]) -> ImportedPeak:
    others = {field: value for field, value in peak.figures.items() if not field.startswith("resolution")}
    return replace(peak, figures=others | resolutions)
