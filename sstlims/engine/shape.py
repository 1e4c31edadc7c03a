"""Where a peak's flanks cross given heights, and where its tangents meet the baseline."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sstlims.engine.integration.peak import IntegratedPeak


class Crossing(NamedTuple):
    """A time on the leading flank and one on the trailing flank."""

    front: float
    back: float

    @property
    def width(self) -> float:
        return self.back - self.front


def measure_shape(peak: IntegratedPeak, levels: Sequence[float]) -> dict[float, Crossing | str]:
    """Levels are percentages of the height. A text is the reason that there is no crossing."""
    return {level: _crossing(peak, level) for level in levels}


def tangent_feet(peak: IntegratedPeak, percent: float | None) -> Crossing | str:
    """Each tangent passes through the flank 5% above and below `percent`, or with None touches the inflection."""
    percent = percent or 60.65
    upper, lower = _crossing(peak, percent + 5), _crossing(peak, percent - 5)
    if isinstance(lower, str):
        return lower
    if isinstance(upper, str):
        return upper
    return Crossing(*(low + (low - up) * (percent - 5) / 10 for low, up in zip(lower, upper, strict=True)))


def _crossing(peak: IntegratedPeak, percent: float) -> Crossing | str:
    if peak.skimmed:
        return "the peak is skimmed"
    level, top = peak.height * percent / 100, int(peak.profile.argmax())
    below = np.flatnonzero(peak.profile < level)
    front, back = below[below < top], below[below > top]
    if not len(front) or not len(back) or peak.profile[top] < level:
        return f"a valley lies above {percent:g}% of its height"
    a, b = [front[-1], front[-1] + 1], [back[0], back[0] - 1]
    return Crossing(*(float(np.interp(level, peak.profile[pair], peak.time[pair])) for pair in (a, b)))
