"""Peak limits taken from the data system's own table. The figures are still measured on the trace."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sstlims.engine.integration.spans import Baseline, Span
from sstlims.engine.trace import ImportedPeak, Trace
from sstlims.errors import InputError

_SETTING = "the method says use_vendor_limits, but "
# An end that the trace passes above by less than this share of the peak's height is on the baseline.
_ON_THE_BASELINE = 0.002


def vendor_spans(trace: Trace, peaks: Sequence[ImportedPeak] | None) -> list[Span]:
    if peaks is None:
        raise InputError(_SETTING + "the file has no peak table for this channel")
    step = float(np.median(np.diff(trace.time)))
    ordered = sorted(((*_limits(peak, trace, step), peak) for peak in peaks), key=lambda row: (row[0], -row[1]))
    riders, chains = [], list[list[tuple[float, float, ImportedPeak]]]()
    for start, end, peak in ordered:
        reached = chains[-1][-1][1] if chains else -np.inf
        if end <= reached:
            riders.append(Span(start, end, _line(trace, start, end, peak.baseline), "TT"))
        elif start < reached + 1.5 * step:
            chains[-1].append((max(start, reached) if abs(start - reached) > 1.5 * step else reached, end, peak))
        else:
            chains.append([(start, end, peak)])
    return [*(span for chain in chains for span in _chain_spans(chain, trace)), *riders]


def _limits(peak: ImportedPeak, trace: Trace, step: float) -> tuple[float, float]:
    which = f"its peak at {peak.figures['retention_time']:.3f} min"
    if "start" not in peak.figures or "end" not in peak.figures:
        raise InputError(_SETTING + f"the peak table gives no start and end for {which}")
    start, end = peak.figures["start"], peak.figures["end"]
    first, last = trace.time.item(0), trace.time.item(-1)
    if start < first - 2 * step or end > last + 2 * step or max(start, first) >= min(end, last):
        raise InputError(_SETTING + f"the limits of {which} lie outside the trace")
    return max(start, first), min(end, last)


def _line(trace: Trace, start: float, end: float, levels: tuple[float, float] | None = None) -> Baseline:
    first, last = levels or np.interp((start, end), trace.time, trace.signal).tolist()
    return Baseline(start, first, end, last)


def _chain_spans(chain: Sequence[tuple[float, float, ImportedPeak]], trace: Trace) -> list[Span]:
    """Peaks that touch. Where the table gives no baseline, they share one unless it marks them as resolved."""
    joined = [False, *(_is_drop(a[2], b[2], a[1], trace) for a, b in pairwise(chain)), False]
    anchors = [index for index, drop in enumerate(joined) if not drop]
    spans = []
    for first, stop in pairwise(anchors):
        shared = _line(trace, chain[first][0], chain[stop - 1][1])
        for index in range(first, stop):
            start, end, peak = chain[index]
            own = _line(trace, start, end, peak.baseline) if peak.baseline else shared
            spans.append(Span(start, end, own, "BV"[joined[index]] + "BV"[joined[index + 1]]))
    return spans


def _is_drop(left: ImportedPeak, right: ImportedPeak, at: float, trace: Trace) -> bool:
    """By the baseline if the table has one. Otherwise by V, the common mark of a peak that starts in a valley."""
    if left.baseline is None:
        return "V" in (right.code or "").upper().lstrip("S")[:1]
    valley, top = np.interp((at, left.figures["retention_time"]), trace.time, trace.signal) - left.baseline[1]
    return bool(abs(valley) > _ON_THE_BASELINE * abs(top)) or (right.code or "").upper().startswith("V")
