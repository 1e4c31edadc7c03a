"""The order of the steps of integration."""

from collections.abc import Sequence

import numpy as np

from sstlims.engine.injection import ManualEdit
from sstlims.engine.integration.areas import Gauge
from sstlims.engine.integration.manual import with_drop, with_edit
from sstlims.engine.integration.peak import IntegratedPeak, Integration
from sstlims.engine.integration.samples import FEWEST_SAMPLES, Indices, Samples, evenly_spaced, without_spikes
from sstlims.engine.integration.settings import IntegrationSettings
from sstlims.engine.integration.spans import Span
from sstlims.engine.integration.vendor import vendor_spans
from sstlims.engine.trace import Array, ImportedPeak, Trace
from sstlims.errors import InputError

_SPIKES_LISTED = 5


def integrate(
    trace: Trace,
    settings: IntegrationSettings,
    edits: Sequence[ManualEdit] = (),
    vendor_peaks: Sequence[ImportedPeak] | None = None,
) -> Integration:
    """The peaks of a trace. `edits` apply in order, on top of the automatic or the vendor's limits."""
    if edits and not settings.allow_manual:
        raise InputError("the method does not permit manual integration")
    if len(trace.time) < FEWEST_SAMPLES:
        raise InputError(f"the trace has {len(trace.time)} points, and integration needs {FEWEST_SAMPLES}")
    recorded = trace
    trace, spikes = without_spikes(recorded)
    even = evenly_spaced(trace)
    samples = Samples(even.signal)
    gauge = Gauge(trace, recorded, samples)
    from_vendor = settings.use_vendor_limits
    spans, warnings = (vendor_spans(trace, vendor_peaks), []) if from_vendor else _found(even, samples, settings)
    for event in settings.events:
        if event.kind == "forced_drop" and event.start is not None:
            spans = with_drop(spans, event.start)
    peaks = gauge.peaks(spans)
    kept = [span for span, peak in zip(spans, peaks, strict=True) if _is_reported(peak, settings)]
    if edits or len(kept) < len(spans):
        peaks = gauge.peaks(_edited(kept, edits, trace, settings))
    peaks.sort(key=lambda peak: peak.retention_time)
    return Integration(tuple(peaks), (*warnings, *_spike_warning(trace.time, spikes)))


def _found(even: Trace, samples: Samples, settings: IntegrationSettings) -> tuple[list[Span], list[str]]:
    # These load scipy, which takes longer than the whole of most commands that do not integrate.
    from sstlims.engine.integration.automatic import automatic_spans
    from sstlims.engine.integration.negatives import spans_of_both_signs

    if any(event.kind == "negative_peaks" for event in settings.events):
        return spans_of_both_signs(even, samples, settings)
    return automatic_spans(even.time, samples, settings)


def _is_reported(peak: IntegratedPeak, settings: IntegrationSettings) -> bool:
    """A vendor's peak that has no positive area here stays, to be shown as a failed integration."""
    at = peak.retention_time
    if settings.event_at(at, "inhibit") and settings.use_vendor_limits:
        return False
    if peak.area <= 0 or peak.height <= 0:
        return settings.use_vendor_limits
    least_area, least_height = settings.value_at(at, "minimum_area"), settings.value_at(at, "minimum_height")
    return peak.area >= (least_area or 0) and peak.height >= (least_height or 0)


def _edited(spans: list[Span], edits: Sequence[ManualEdit], trace: Trace, settings: IntegrationSettings) -> list[Span]:
    for number, edit in enumerate(edits, 1):
        try:
            spans = with_edit(spans, edit, trace, negative=settings.event_at(edit.at, "negative_peaks") is not None)
        except InputError as error:
            raise InputError(error.cause, place=f"manual change {number} ({edit.kind})") from None
    return spans


def _spike_warning(time: Array, spikes: Indices) -> tuple[str, ...]:
    if not len(spikes):
        return ()
    times = time[spikes[np.diff(spikes, prepend=-2) > 1]].tolist()
    listed = ", ".join(f"{at:.3f}" for at in times[:_SPIKES_LISTED])
    more = f" and at {len(times) - _SPIKES_LISTED} later times" if len(times) > _SPIKES_LISTED else ""
    return (f"Spikes of one or two points were left out of the integration, at {listed} min{more}.",)
