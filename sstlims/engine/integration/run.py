"""The order of the steps of integration."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks, peak_widths

from sstlims.engine.injection import ManualEdit
from sstlims.engine.integration.peak import IntegratedPeak, Integration
from sstlims.engine.integration.settings import IntegrationSettings
from sstlims.engine.trace import ImportedPeak, Trace
from sstlims.errors import InputError

Span = tuple[float, float, float, float, str]


def integrate(
    trace: Trace,
    settings: IntegrationSettings,
    edits: Sequence[ManualEdit] = (),
    vendor_peaks: Sequence[ImportedPeak] | None = None,
) -> Integration:
    if edits and not settings.allow_manual:
        raise InputError("the method does not permit manual integration")
    spans = _automatic(trace) if len(trace.time) > 8 else []
    for edit in edits:
        spans = _edited(trace, spans, edit)
    peaks = [_peak(trace, span) for span in sorted(spans)]
    return Integration(
        tuple(p for p in peaks if p.manual or (p.area > settings.minimum_area and p.height > settings.minimum_height))
    )


def _automatic(trace: Trace) -> list[Span]:
    time, smooth = trace.time, gaussian_filter1d(trace.signal, 1.5)
    noise = max(float(np.median(np.abs(trace.signal[8:] - trace.signal[:-8]))), 1e-5 * float(np.ptp(smooth)))
    tops, _ = find_peaks(smooth, prominence=12 * noise, width=3)
    widths = peak_widths(smooth, tops)[0]
    groups: list[list[int]] = []
    for n, (top, width) in enumerate(zip(tops, widths, strict=True)):
        start, end = max(0, int(top - 2.5 * width)), min(len(time) - 1, int(top + 4 * width))
        if groups and start < groups[-1][-1]:
            valley = int(tops[n - 1] + np.argmin(smooth[tops[n - 1] : top]))
            groups[-1][-1:] = [valley, end]
        else:
            groups.append([start, end])
    spans = []
    for cuts in groups:
        ends = [cuts[0], cuts[-1]]
        for a, b in pairwise(cuts):
            low, high = np.interp(time[[a, b]], time[ends], smooth[ends]).tolist()
            spans.append((time.item(a), time.item(b), low, high, "VB"[a == ends[0]] + "VB"[b == ends[1]]))
    return spans


def _edited(trace: Trace, spans: list[Span], edit: ManualEdit) -> list[Span]:
    hit = next((span for span in spans if span[0] <= edit.at <= span[1]), None)
    rest = [span for span in spans if span is not hit]
    if hit is None and edit.kind != "add_peak":
        raise InputError(f"no peak spans {edit.at:g} min")
    if edit.kind == "remove_peak":
        return rest
    if edit.to is None:
        raise InputError("the edit needs a time to go to")
    if hit is None or edit.kind == "add_peak":
        start, end, code, rest = edit.at, edit.to, "bb", spans
    elif edit.kind == "move_start":
        start, end, code = edit.to, hit[1], "b" + hit[4][1]
    else:
        start, end, code = hit[0], edit.to, hit[4][0] + "b"
    if not trace.time[0] <= start < end <= trace.time[-1]:
        raise InputError("a peak must start before it ends, within the run")
    low, high = np.interp([start, end], trace.time, trace.signal).tolist()
    return [*rest, (start, end, low, high, code)]


def _peak(trace: Trace, span: Span) -> IntegratedPeak:
    start, end, low, high, code = span
    time = np.concatenate(([start], trace.time[(trace.time > start) & (trace.time < end)], [end]))
    signal = np.interp(time, trace.time, trace.signal)
    baseline = np.interp(time, [start, end], [low, high])
    profile = signal - baseline
    top = int(profile.argmax())
    apex, height = time.item(top), profile.item(top)
    if 0 < top < len(time) - 1:
        a, b, c = np.polyfit(time[top - 1 : top + 2] - apex, profile[top - 1 : top + 2], 2).tolist()
        if a < 0:
            apex, height = apex - b / (2 * a), c - b * b / (4 * a)
    flat = int((signal == signal.max()).sum()) > max(4, len(time) // 20)
    area = 60 * float(np.trapezoid(profile, time))
    return IntegratedPeak(apex, height, area, code, time, profile, baseline, saturated=flat)
