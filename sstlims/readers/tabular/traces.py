"""A table of times and signals. Each signal column is a channel."""

from collections import Counter

import numpy as np

from sstlims.engine.trace import Array, Channel, Trace
from sstlims.errors import InputError
from sstlims.readers.rows import Rows, read_rows, split_cells
from sstlims.readers.run import ReadOptions, Run
from sstlims.readers.tabular.headings import MINUTES_PER, minutes_per, split_unit
from sstlims.readers.tabular.labels import run_info, title_labels
from sstlims.readers.tabular.trace_layout import TraceLayout, find_layout, time_unit_of
from sstlims.readers.text import Decoded

_LONG_RUN_MIN = 180
_GAP_STEPS = 5


def read_trace_table(decoded: Decoded, source: str, format_name: str, options: ReadOptions) -> Run:
    layout = find_layout(decoded.text, source, options)
    labels = {key: value for row in layout.titles for key, value in title_labels(row).items()}
    columns = sorted({*layout.signals, *layout.signals.values()})
    body = decoded.text.split("\n", layout.first_line - 1)[-1]
    rows = read_rows(body, source, options, delimiter=layout.delimiter, first_line=layout.first_line, columns=columns)
    _check_count(rows, labels.get("points", ""), source)
    assumptions = [*decoded.assumptions, *rows.assumptions, *_layout_assumptions(layout)]
    warnings = _open_end(body, layout.delimiter)
    times = {}
    for column in sorted(set(layout.signals.values())):
        rows.check_time(source, columns.index(column))
        stated = (_stated_unit(layout.headings[column]) if layout.headings else "") or labels.get("time_unit", "")
        times[column] = _in_minutes(rows.values[:, columns.index(column)], stated, source, options)
        assumed, doubted = _unit_notes(times[column], stated, options)
        assumptions += assumed
        warnings += doubted + _gaps(times[column], rows)
    channels = tuple(
        Channel(name, unit or labels.get("unit", ""), Trace(times[time], rows.values[:, columns.index(column)].copy()))
        for (column, time), (name, unit) in zip(layout.signals.items(), _names(layout, labels), strict=True)
    )
    return Run(source, run_info(format_name, labels, options, assumptions, warnings), channels)


def _check_count(rows: Rows, stated: str, source: str) -> None:
    if stated.isdecimal() and int(stated) != len(rows.values):
        cause = f"the file states {stated} points and holds {len(rows.values)}; it is cut short or was edited"
        raise InputError(cause, source=source, place=f"line {rows.lines[-1]}")


def _stated_unit(heading: str) -> str:
    unit = time_unit_of(heading)
    if unit is None:
        last_word = heading.replace("_", " ").replace("/", " ").replace("(", " ").replace("[", " ").split()[-1:]
        return next((word for word in last_word if minutes_per(word)), "")
    return unit


def _in_minutes(time: Array, stated: str, source: str, options: ReadOptions) -> Array:
    minutes = minutes_per(stated) or minutes_per(options.time_unit or ("" if stated else "min"))
    if minutes is None:
        raise InputError(f"{stated!r} is not known as a unit of time; give --time-unit", source=source)
    return time / round(1 / minutes) if minutes < 1 else time * minutes


def _unit_notes(time: Array, stated: str, options: ReadOptions) -> tuple[list[str], list[str]]:
    """The assumptions and the warnings about a time column's unit."""
    if minutes := minutes_per(stated):
        if options.time_unit and MINUTES_PER[options.time_unit] != minutes:
            return [], [f"The file gives its times in {stated}, so --time-unit {options.time_unit} was not used."]
        return [], []
    if options.time_unit:
        return [f"Times were read as {options.time_unit}, as set."], []
    assumed = ["The file states no unit of time; minutes are assumed. --time-unit sets it."]
    if time[-1] > _LONG_RUN_MIN:
        return assumed, [f"Read as minutes, the run lasts {time[-1] / 60:,.1f} hours; check whether times are seconds."]
    return assumed, []


def _layout_assumptions(layout: TraceLayout) -> list[str]:
    if not layout.headings:
        column = min(layout.signals.values()) + 1
        return [f"The table has no headings; column {column} is taken as time. --columns sets the columns."]
    return [f"These columns are not read as signals: {', '.join(layout.unused)}."] if layout.unused else []


def _open_end(body: str, delimiter: str) -> list[str]:
    """Plain text has no end marker, but an unfinished line with a short last number is a sign of a cut."""
    *before, last = (split_cells(line, delimiter) for line in body[-20_000:].split("\n")[-21:])
    if last and all(len(last[-1]) < len(cells[-1]) for cells in before[1:] if cells):
        return [f"The last line has no line end and a short value, {last[-1]!r}; the file may be cut short."]
    return []


def _gaps(time: Array, rows: Rows) -> list[str]:
    steps = np.diff(time)
    gaps = np.flatnonzero(steps[1:-1] > _GAP_STEPS * np.maximum(steps[:-2], steps[2:])) + 1
    if not gaps.size:
        return []
    row = gaps[0]
    return [f"Points are missing from {time[row]:g} to {time[row + 1]:g} min (line {rows.lines[row + 1]})."]


def _names(layout: TraceLayout, labels: dict[str, str]) -> list[tuple[str, str]]:
    """Each channel's name and unit. Names that would be the same are told apart by their column."""
    unnamed = labels.get("channel") or "Signal"
    parts = [split_unit(layout.headings[column]) if layout.headings else ("", "") for column in layout.signals]
    counts = Counter(name or unnamed for name, _ in parts)
    return [
        ((name or unnamed) + (f" (column {column + 1})" if counts[name or unnamed] > 1 else ""), unit)
        for column, (name, unit) in zip(layout.signals, parts, strict=True)
    ]
