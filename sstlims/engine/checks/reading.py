"""One figure as a check reads it."""

from typing import NamedTuple

import numpy as np

from sstlims.engine.figures.naming import listed_elsewhere
from sstlims.engine.figures.sheet import Row, Sheet, Value, finite
from sstlims.engine.method import Component


class Reading(NamedTuple):
    """`doubt` says why a value that exists may not pass."""

    sheet: Sheet
    value: Value
    doubt: str | None = None
    row: Row | None = None


def read_row(sheet: Sheet, row: Row, field: str) -> Reading:
    return Reading(sheet, finite(row.values[field]), row.doubt_about(field), row)


def read(sheet: Sheet, component: str | None, field: str) -> Reading:
    """A component's figure or, with no component, the injection's."""
    if component is None:
        return Reading(sheet, finite(sheet.values[field]), sheet.doubts.get(field))
    row = sheet.named[component]
    return Reading(sheet, row) if isinstance(row, str) else read_row(sheet, row, field)


def rows_in_window(sheet: Sheet, component: Component) -> list[Row]:
    """The peaks that might be the component: all in its window that bear no other name."""
    within = [row for row in sheet.rows if component.earliest <= row.retention_time <= component.latest]
    return [row for row in within if row.component in (None, component.name)]


def doubt_about_absence(sheet: Sheet, component: Component | None = None) -> str | None:
    """Why finding no peak does not show that there is none."""
    trace = sheet.injection.channel.trace
    if not sheet.rows and sheet.role != "blank":
        return "the injection has no peak at all, as when nothing was injected"
    if trace is not None and np.ptp(trace.signal) == 0:
        return "the signal is constant, as when the detector is off"
    return (listed_elsewhere(sheet, component) or uncovered_window(sheet, component)) if component else None


def uncovered_window(sheet: Sheet, component: Component) -> str | None:
    trace = sheet.injection.channel.trace
    if trace is None:
        return None
    first, last = trace.time.item(0), trace.time.item(-1)
    if first > max(component.earliest, component.retention_time / 2) or last < component.latest:
        return f"the trace runs from {first:.4g} to {last:.4g} min, and does not cover the window of {component.name}"
    return None
