"""The peak table of an AIA/ANDI file.

`peak_width` and `peak_asymmetry` are not taken: each data system puts a different figure there.
"""

import numpy as np

from sstlims.engine.trace import Array, Trace
from sstlims.readers.notes import Notes
from sstlims.readers.vendors.netcdf import Dataset
from sstlims.readers.vendors.peak_tables import Peaks, imported_peak, in_order, is_stated

_FIGURES = {
    "area": "peak_area",
    "height": "peak_height",
    "area_percent": "peak_area_percent",
    "amount": "peak_amount",
    "plates": "peak_efficiency",
}


def read_peaks(dataset: Dataset, minutes: float, trace: Trace | None, notes: Notes) -> Peaks | None:
    """Times are in minutes; heights, areas and baselines are as the file has them."""
    if "peak_retention_time" not in dataset.numbers:
        return None
    apex = _column(dataset, "peak_retention_time") * minutes
    start, end = _limits(dataset, apex, minutes, trace, notes)
    line_start, line_end = _baseline_times(dataset, apex, minutes)
    if "peak_start_time" not in dataset.numbers:
        # A baseline under one peak alone gives that peak's limits.
        alone = np.searchsorted(np.sort(apex), line_end, "right") - np.searchsorted(np.sort(apex), line_start) == 1
        start, end = np.where(alone, line_start, np.nan), np.where(alone, line_end, np.nan)
    first = _column(dataset, "baseline_start_value")
    slope = (_column(dataset, "baseline_stop_value") - first) / (line_end - line_start)
    at_start, at_end = first + slope * (start - line_start), first + slope * (end - line_start)
    columns = {field: _column(dataset, name) for field, name in _FIGURES.items()}
    columns |= {"retention_time": apex, "start": start, "end": end}
    return in_order(
        imported_peak(
            {field: values[row] for field, values in columns.items()},
            _text(dataset, "peak_name", row),
            _code(dataset, row),
            (at_start[row], at_end[row]),
        )
        for row in range(apex.size)
    )


def _limits(dataset: Dataset, apex: Array, minutes: float, trace: Trace | None, notes: Notes) -> tuple[Array, Array]:
    start, end = _column(dataset, "peak_start_time"), _column(dataset, "peak_end_time")
    if trace and not _surround(start * minutes, apex, end * minutes):
        points = np.arange(trace.time.size)
        start_time, end_time = np.interp(start, points, trace.time), np.interp(end, points, trace.time)
        if _surround(start_time, apex, end_time):
            notes.assumptions.append("The vendor's peak starts and ends are point numbers, and were turned into times.")
            return start_time, end_time
    return start * minutes, end * minutes


def _baseline_times(dataset: Dataset, apex: Array, minutes: float) -> tuple[Array, Array]:
    """CLASS-VP divides these by 60 once too often."""
    start, end = _column(dataset, "baseline_start_time") * minutes, _column(dataset, "baseline_stop_time") * minutes
    factor = next((factor for factor in (1, 60) if _surround(start * factor, apex, end * factor)), np.nan)
    return start * factor, end * factor


def _surround(start: Array, apex: Array, end: Array) -> bool:
    return bool(np.count_nonzero((start <= apex) & (apex <= end)) > np.count_nonzero(apex > 0) / 2)


def _column(dataset: Dataset, name: str) -> Array:
    count = dataset.numbers["peak_retention_time"].size
    values = dataset.numbers.get(name)
    if values is None or values.size != count:
        return np.full(count, np.nan)
    return np.array([value if is_stated(value) else np.nan for value in values])


def _text(dataset: Dataset, name: str, row: int) -> str:
    texts = dataset.texts.get(name, [])
    return texts[row] if row < len(texts) else ""


def _code(dataset: Dataset, row: int) -> str:
    """Shimadzu writes its one mark for the peak at both ends."""
    start, stop = _text(dataset, "peak_start_detection_code", row), _text(dataset, "peak_stop_detection_code", row)
    return start if start == stop and len(start) > 1 else start + stop
