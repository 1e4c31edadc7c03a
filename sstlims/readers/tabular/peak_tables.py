"""A data system's peak table, with no trace. It may hold several injections and several channels."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from sstlims.engine.trace import Channel
from sstlims.errors import InputError
from sstlims.readers.numbers import NumberFormat, decide_format
from sstlims.readers.run import ReadOptions, Run
from sstlims.readers.tabular.grid import Grid, Row
from sstlims.readers.tabular.labels import LABELS, run_info
from sstlims.readers.tabular.peak_rows import ListedPeak, read_peak
from sstlims.readers.tabular.peak_sections import Section, find_sections
from sstlims.readers.tabular.resolution import against_previous

_IDENTITY = ("file", "sample_name", "injection", "injection_id", "vial", "acquired")
_UNNAMED = re.compile(r"(unknown|unidentified|unk|unnamed|unspecified)( peak| impurity)?|peak|\?+", re.IGNORECASE)
_CHANNEL = "Peak table"


@dataclass
class _Injection:
    labels: dict[str, str]
    channels: dict[str, list[ListedPeak]] = field(default_factory=dict)
    units: dict[str, set[str]] = field(default_factory=dict)
    sections: dict[int, Section] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def read_peak_table(grid: Grid, format_name: str, options: ReadOptions, assumptions: tuple[str, ...]) -> list[Run]:
    sections = find_sections(grid, options)
    cells = (s.columns.cell(row, name) for s in sections for row in s.rows for name in s.columns.scales)
    numbers = decide_format(cells, grid.source, options, grid.delimiter)
    injections = _injections(sections, numbers, grid.source)
    names = _names([injection.labels for injection in injections], grid.source)
    assumptions += numbers.assumptions
    return [
        _run(name, injection, grid.source, format_name, options, assumptions)
        for name, injection in zip(names, injections, strict=True)
    ]


def _injections(sections: list[Section], numbers: NumberFormat, source: str) -> list[_Injection]:
    injections: dict[tuple[object, ...], _Injection] = {}
    tables: Counter[tuple[str, ...]] = Counter()
    titles: dict[str, str] = {}
    for index, section in enumerate(sections):
        titles = section.labels if set(section.labels) & set(_IDENTITY) else titles | section.labels
        # Tables under the same titles are replicates, unless their rows say which injection they are from.
        under = tuple(titles.get(key, "") for key in (*_IDENTITY, "channel", "component"))
        tables[under] += not set(section.columns.by_field) & set(_IDENTITY)
        for row, labels in _labelled_rows(section, titles):
            key = (tables[under], *(labels.get(key, "") for key in _IDENTITY))
            injection = injections.setdefault(key, _Injection(labels))
            channel = labels.get("channel") or _CHANNEL
            injection.sections[index] = section
            injection.units.setdefault(channel, set()).add(section.columns.unit)
            peaks = injection.channels.setdefault(channel, [])
            if row and (peak := read_peak(row, section.columns, numbers, source, titles.get("component"))):
                peaks.append(peak)
            elif row:
                name = section.columns.cell(row, "component") or row.filled[0]
                injection.warnings.append(f"No peak is listed for {name!r} ({row.place}).")
            else:
                injection.warnings.append(f"The table at {section.header.place} lists no peak.")
    return list(injections.values())


def _labelled_rows(section: Section, titles: dict[str, str]) -> Iterator[tuple[Row | None, dict[str, str]]]:
    """Each row with its labels. A blank label repeats the one above, unless a label to its left has changed."""
    if not section.rows:
        yield None, titles
    keys = sorted(set(LABELS) & set(section.columns.by_field), key=lambda key: section.columns.by_field[key].index)
    above = titles
    for row in section.rows:
        labels, changed = dict(titles), False
        for key in keys:
            labels[key] = section.columns.cell(row, key) or (titles if changed else above).get(key, "")
            changed = changed or labels[key] != above.get(key, "")
        above = labels
        yield row, labels


def _names(labels: list[dict[str, str]], source: str) -> list[str]:
    """The source's name for a single injection; else source/sample, numbered where a sample has several."""
    if len(labels) == 1:
        return [source]
    bases = [re.split(r"[/\\]", each.get("file", ""))[-1] or each.get("sample_name", "") for each in labels]
    totals = Counter(bases)
    seen: Counter[str] = Counter()
    names = []
    for base in bases:
        seen[base] += 1
        names.append(f"{source}/{base}" if base and totals[base] == 1 else f"{source}/{base}#{seen[base]}")
    return names


def _run(
    name: str, injection: _Injection, source: str, format_name: str, options: ReadOptions, assumptions: tuple[str, ...]
) -> Run:
    sections = list(injection.sections.values())
    assumed = [*assumptions, *(note for section in sections for note in section.columns.assumptions)]
    if passed := [row for section in sections for row in section.passed_over]:
        assumed.append(f"These rows are not read as peaks: {', '.join(r.filled[0][:30] for r in passed[:12])}.")
    warnings = list(injection.warnings)
    channels = []
    for channel, listed in injection.channels.items():
        unit, *others = sorted(injection.units[channel])
        if others:
            raise InputError(f"the tables of one injection are in both {unit!r} and {others[0]!r}", source=source)
        _check_one_injection(listed, source)
        in_order = sorted(listed, key=lambda entry: entry.peak.figures["retention_time"])
        peaks, notes, doubts = against_previous(in_order, sections, source, options)
        if in_order != listed and not all(peak.name for peak in peaks):
            doubts.append("The peaks are not in time order; check that the table holds one injection.")
        assumed += notes
        warnings += doubts
        channels.append(Channel(channel, unit, peaks=tuple(peaks)))
    return Run(name, run_info(format_name, injection.labels, options, assumed, warnings), tuple(channels))


def _check_one_injection(listed: list[ListedPeak], source: str) -> None:
    seen: set[str] = set()
    for entry in listed:
        marks = [f"a peak at {entry.peak.figures['retention_time']:.10g} min"]
        if entry.number:
            marks.append(f"peak number {entry.number}")
        if entry.peak.name and not _UNNAMED.fullmatch(entry.peak.name):
            marks.insert(0, repr(entry.peak.name.casefold()))
        if repeated := [mark for mark in marks if mark in seen]:
            raise InputError(
                f"{repeated[0]} is listed twice for one injection; add a column 'Injection' that tells the injections "
                "apart, or name one with --columns injection=HEADING",
                source=source,
                place=entry.place,
            )
        seen.update(marks)
