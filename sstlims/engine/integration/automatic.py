"""Peak limits and baselines from the trace and the method's settings alone."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sstlims.engine.integration.apexes import Apexes, find_apexes, least_threshold, noise_threshold
from sstlims.engine.integration.clusters import Cluster, find_clusters, parted_at_dips
from sstlims.engine.integration.guide import Guide, guide_for
from sstlims.engine.integration.samples import Indices, Samples
from sstlims.engine.integration.settings import IntegrationSettings
from sstlims.engine.integration.skims import with_skims
from sstlims.engine.integration.spans import Baseline, Span
from sstlims.engine.integration.vetting import real_peaks
from sstlims.engine.trace import Array, Trace

_NARROWEST = 1 / 3
_WORTH_A_WARNING = 0.1
_WELL_ABOVE_NOISE = 100
# A flank that is stopped while it still falls by this share of the peak in a half width has been cut off.
_STILL_FALLING = 0.03


def automatic_spans(time: Array, samples: Samples, settings: IntegrationSettings) -> tuple[list[Span], list[str]]:
    """The spans, and warnings. `time` is evenly spaced."""
    guide, apexes = _detect(time, samples, settings)
    spans, kept = _drawn(time, guide, apexes, settings)
    least = max(_WORTH_A_WARNING * apexes.rise.max(initial=0), _WELL_ABOVE_NOISE * samples.noise.max())
    passed_over = sorted(set(apexes.position[apexes.rise > least].tolist()) - set(kept.position.tolist()))
    warnings = [f"A rise near {time[at]:.2f} min was taken as baseline, not as a peak." for at in passed_over]
    return with_skims(spans, Trace(time, guide.smooth), settings), warnings


def _drawn(time: Array, guide: Guide, apexes: Apexes, settings: IntegrationSettings) -> tuple[list[Span], Apexes]:
    """Whenever a maximum proves to be no peak, the baselines are drawn again without it."""
    while len(apexes.position):
        times = time[apexes.position].tolist()
        walls = _walls(time, times, settings)
        to_valley = [settings.event_at((a + b) / 2, "valley_to_valley") is not None for a, b in pairwise(times)]
        clusters = find_clusters(guide, apexes, walls, to_valley)
        real = real_peaks(guide, apexes, clusters, [settings.value_at(at, "threshold") for at in times])
        if len(real) == len(times):
            parts = [part for cluster in clusters for part in parted_at_dips(cluster, apexes, guide.dips)]
            spans = [span for part in parts for span in _spans(part, time, guide, apexes, walls)]
            return sorted(spans, key=lambda span: span.start), apexes
        apexes = apexes.where(real)
    return [], apexes


def _detect(time: Array, samples: Samples, settings: IntegrationSettings) -> tuple[Guide, Apexes]:
    step = (time.item(-1) - time.item(0)) / (len(time) - 1)
    widths = dict.fromkeys([settings.width, *(event.value for event in settings.events if event.kind == "width")])
    guides = [guide_for(samples, width and width / step) for width in widths]
    found = [_apexes(time, guide, settings, width) for width, guide in zip(widths, guides, strict=True)]
    if len(found) == 1:
        return guides[0], found[0]
    apexes = Apexes(*map(np.concatenate, zip(*found, strict=True)))
    return min(guides, key=lambda guide: guide.bunch), apexes.where(np.unique(apexes.position, return_index=True)[1])


def _apexes(time: Array, guide: Guide, settings: IntegrationSettings, width: float | None) -> Apexes:
    """The peaks in those parts of the run to which this width applies."""
    stated = [settings.threshold, *(event.value for event in settings.events if event.kind == "threshold")]
    apexes = find_apexes(guide, min(value or least_threshold(guide) for value in stated))
    thresholds = noise_threshold(guide, apexes).tolist()
    widths = (apexes.width * (time[1] - time[0])).tolist()
    kept = [
        index
        for index, (at, rise) in enumerate(zip(time[apexes.position].tolist(), apexes.rise.tolist(), strict=True))
        if rise >= (settings.value_at(at, "threshold") or thresholds[index])
        and settings.value_at(at, "width") == width
        and widths[index] >= _NARROWEST * (width or 0)
        and not settings.event_at(at, "inhibit")
    ]
    return apexes.where(np.array(kept, dtype=np.intp))


def _walls(time: Array, apex_times: Sequence[float], settings: IntegrationSettings) -> Indices:
    """The first sample that each peak may use, and then the last: the run's, or those beside an inhibited range."""
    earliest, latest = np.zeros(len(apex_times), dtype=np.intp), np.full(len(apex_times), len(time) - 1)
    for event in settings.events:
        if event.kind == "inhibit" and event.end is not None:
            later = np.greater(apex_times, event.end)
            earliest[later] = np.maximum(earliest[later], time.searchsorted(event.end))
        if event.kind == "inhibit" and event.start is not None:
            sooner = np.less(apex_times, event.start)
            latest[sooner] = np.minimum(latest[sooner], time.searchsorted(event.start, "right") - 1)
    return np.concatenate((earliest, latest))


def _spans(cluster: Cluster, time: Array, guide: Guide, apexes: Apexes, walls: Indices) -> list[Span]:
    members, cuts, first, last = cluster
    baseline = Baseline(time.item(cuts[0]), first, time.item(cuts[-1]), last)
    lifts = (
        _fall_at_wall(guide, apexes, members[0], cuts[0], walls.item(members[0])),
        _fall_at_wall(guide, apexes, members[-1], cuts[-1], walls.item(len(apexes.rise) + members[-1])),
    )
    spans = []
    for member, (a, b) in zip(members, pairwise(cuts), strict=True):
        share = (apexes.position.item(member) - cuts[0]) / (cuts[-1] - cuts[0])
        truncated = lifts[0] * (1 - share) + lifts[1] * share > _STILL_FALLING * apexes.rise.item(member)
        code = "VB"[a == cuts[0]] + "VB"[b == cuts[-1]]
        spans.append(Span(time.item(a), time.item(b), baseline, code, truncated=truncated))
    return spans


def _fall_at_wall(guide: Guide, apexes: Apexes, member: int, foot: int, wall: int) -> float:
    """How far a flank that a wall has stopped is still falling in a half width, beyond what noise explains."""
    top = apexes.position.item(member)
    half = apexes.front.item(member) if foot < top else apexes.back.item(member)
    if abs(foot - wall) > half / 2:
        return 0.0
    inner = foot + (1 if foot < top else -1) * min(max(1, round(half / 4)), abs(top - foot))
    fall = guide.smooth.item(inner) - guide.drift.item(inner) - guide.smooth.item(foot) + guide.drift.item(foot)
    return max(0.0, fall - 4 * guide.noise) * half / abs(inner - foot)
