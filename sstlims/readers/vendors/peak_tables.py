"""A vendor's peak table: dropping its 'not computed' markers, and bringing it to the units of its trace."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from sstlims.engine.trace import ImportedPeak, Trace
from sstlims.readers.vendors.notes import Notes

Peaks = tuple[ImportedPeak, ...]

_NULL = -9999.0
_FILL = 1e30
_PEAKS_COMPARED = 8
_PREFIXES = tuple(1000.0**power for power in range(-3, 4))
# Areas are reported per second or per minute.
_FACTORS = {"height": _PREFIXES, "area": (*_PREFIXES, *(60 * prefix for prefix in _PREFIXES))}
_GAUSSIAN_AREA = math.sqrt(math.pi / math.log(16))


def is_stated(value: float | None) -> bool:
    """False for what is absent, not finite, ANDI's null or netCDF's fill value."""
    return value is not None and abs(value) < _FILL and value != _NULL


def imported_peak(
    figures: Mapping[str, float | None],
    name: str | None = None,
    code: str | None = None,
    baseline: tuple[float | None, float | None] = (None, None),
) -> ImportedPeak | None:
    """A peak without its markers: vendors write 0 or -1 for 'not computed'. None for a compound that was not found."""
    stated = {field: float(value) for field, value in figures.items() if value is not None and is_stated(value)}
    kept = {field: value for field, value in stated.items() if value > 0 and field not in ("start", "end")}
    if "retention_time" not in kept or (stated.get("area") == 0 and not stated.get("height")):
        return None
    # A negative area is a failed integration and must be seen; it is no marker.
    kept |= {field: stated[field] for field in ("area", "height") if stated.get(field, -1) not in (0, -1)}
    start, end = stated.get("start", math.inf), stated.get("end", -math.inf)
    first, last = baseline
    line = None
    if start <= kept["retention_time"] <= end and start < end:
        kept |= {"start": start, "end": end}
        if first is not None and last is not None and is_stated(first) and is_stated(last):
            line = (float(first), float(last))
    return ImportedPeak(kept, (name or "").strip() or None, (code or "").strip() or None, line)


def in_order(peaks: Iterable[ImportedPeak | None]) -> Peaks:
    return tuple(sorted((peak for peak in peaks if peak), key=lambda peak: peak.figures["retention_time"]))


def in_trace_units(peaks: Peaks, trace: Trace, channel: str, notes: Notes) -> Peaks:
    """For formats whose tables need not share the trace's units, such as µV beside V.

    The largest peaks are roughly measured on the trace. Heights, and areas, are multiplied by the power of 1000 (and
    for areas, of 60) that makes them agree with it. If none does, they are left out.
    """
    if not peaks or trace.time.size < 2:
        return peaks
    factors = {field: _factor(field, peaks, trace) for field in _FACTORS if any(field in p.figures for p in peaks)}
    for field, factor in factors.items():
        if factor is None:
            notes.warnings.append(
                f"The vendor's peak {field}s of {channel} agree with the trace in no known unit and were left out."
            )
        elif factor != 1:
            notes.assumptions.append(
                f"The vendor's peak {field}s of {channel} were multiplied by {factor:g} to be in the trace's unit."
            )
    scale = _baseline_factor(peaks, trace, factors.get("height") or 1.0)
    return tuple(_scaled(peak, factors, scale) for peak in peaks)


def _scaled(peak: ImportedPeak, factors: Mapping[str, float | None], scale: float | None) -> ImportedPeak:
    figures = {field: value * factor for field, value in peak.figures.items() if (factor := factors.get(field, 1.0))}
    baseline = (peak.baseline[0] * scale, peak.baseline[1] * scale) if peak.baseline and scale else None
    return replace(peak, figures=figures, baseline=baseline)


def _factor(field: str, peaks: Peaks, trace: Trace) -> float | None:
    largest = sorted((p for p in peaks if p.figures.get(field, 0) > 0), key=lambda p: -p.figures[field])
    ratios = np.array([_rough(peak, trace)[field] / peak.figures[field] for peak in largest[:_PEAKS_COMPARED]])
    for factor in _FACTORS[field]:
        # Fused peaks measure badly in this way, so one peak must agree closely and half of them loosely.
        off = np.abs(np.log(ratios[ratios > 0] / factor))
        if (off < math.log(1.25)).any() and (off < math.log(4)).mean() >= 0.5:
            return factor
    return None


def _rough(peak: ImportedPeak, trace: Trace) -> dict[str, float]:
    """Height and area above the lower end of the peak; without limits, as a Gaussian above the nearby floor."""
    apex = peak.figures["retention_time"]
    reach = (trace.time[-1] - trace.time[0]) / 20
    start, end = peak.figures.get("start", apex - reach), peak.figures.get("end", apex + reach)
    inside = (trace.time >= start) & (trace.time <= end)
    time, signal = trace.time[inside], trace.signal[inside]
    if time.size < 3:
        return {"height": 0.0, "area": 0.0}
    if "start" in peak.figures:
        above = signal - np.interp(time, time[[0, -1]], signal[[0, -1]])
        return {"height": float(np.interp(apex, time, above)), "area": float(np.trapezoid(above, time)) * 60}
    above = signal - np.percentile(signal, 10)
    height = float(np.interp(apex, time, above))
    low = time[above < height / 2]
    width = low[low > apex].min(initial=end) - low[low < apex].max(initial=start) - np.diff(time).mean()
    return {"height": height, "area": float(_GAUSSIAN_AREA * height * width * 60)}


def _baseline_factor(peaks: Peaks, trace: Trace, height_factor: float) -> float | None:
    """Baseline values are in the unit of the trace or of the heights: whichever puts a peak's start on the trace."""
    drawn = [(peak.figures["start"], peak.baseline[0]) for peak in peaks if peak.baseline]
    if not drawn:
        return None
    starts, values = np.array(drawn).T
    signal = np.interp(starts, trace.time, trace.signal)
    misses = {factor: np.abs(values * factor - signal) for factor in (1.0, height_factor)}
    best = min(misses, key=lambda factor: float(np.median(misses[factor])))
    return best if misses[best].min() <= 0.02 * np.ptp(trace.signal) else None
