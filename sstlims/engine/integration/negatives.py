"""Negative peaks: the same detection, on the inverted trace."""

import numpy as np

from sstlims.engine.integration.automatic import automatic_spans
from sstlims.engine.integration.samples import Samples
from sstlims.engine.integration.settings import IntegrationSettings
from sstlims.engine.integration.spans import Span
from sstlims.engine.trace import Trace


def spans_of_both_signs(even: Trace, samples: Samples, settings: IntegrationSettings) -> tuple[list[Span], list[str]]:
    """Each detection sees the other's peaks as dips and passes over them. A peak's area is counted once."""
    upright, warnings = automatic_spans(even.time, samples, settings)
    level = even.signal.copy()
    for span in upright:
        under = slice(*even.time.searchsorted((span.start, span.end)))
        if not span.skimmed:
            level[under] = np.minimum(level[under], span.baseline.at(even.time[under]))
    inverted = []
    for span in automatic_spans(even.time, samples.holding(-level), settings)[0]:
        first, last = even.time.searchsorted((span.start, span.end))
        apex = even.time.item(first + int(level[first : last + 1].argmin()))
        if settings.event_at(apex, "negative_peaks") and not any(each.start < apex < each.end for each in upright):
            start = max([span.start, *(each.end for each in upright if each.end <= apex)])
            end = min([span.end, *(each.start for each in upright if each.start >= apex)])
            line = span.baseline._replace(first=-span.baseline.first, last=-span.baseline.last)
            inverted += [span._replace(start=start, end=end, baseline=line, negative=True)] if start < end else []
    return upright + inverted, warnings
