"""Which maxima of the trace are peaks."""

from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks, peak_prominences, peak_widths

from sstlims.engine.integration.guide import Guide
from sstlims.engine.integration.samples import Indices
from sstlims.engine.trace import Array

# In deviations of the noise at the peak's own scale. The range of noise is about six, so this is an S/N near 3.
_SIGNIFICANT = 10.0
# In a run with few gaps, peaks pass for slow noise. That is held to this many times the whole scatter.
_MOST_OF_THE_SCATTER = 2.0


class Apexes(NamedTuple):
    """In order of position, in samples. `rise` is the height above the higher of the two valleys beside the apex.

    `front` and `back` are the distances from the apex to the flanks at half of that rise.
    """

    position: Indices
    rise: Array
    front: Array
    back: Array

    @property
    def width(self) -> Array:
        return self.front + self.back

    def where(self, kept: Indices) -> "Apexes":
        return Apexes(self.position[kept], self.rise[kept], self.front[kept], self.back[kept])


def find_apexes(guide: Guide, least_rise: float) -> Apexes:
    """The maxima above the drift that rise at least so far."""
    bunch = guide.bunch
    level = guide.smooth[::bunch] - guide.drift[::bunch]
    tops = _maxima(level, least_rise)
    rises, lefts, rights = peak_prominences(level, tops)
    kept = rises >= least_rise
    tops, rises = tops[kept], rises[kept]
    _, _, fronts, backs = peak_widths(level, tops, prominence_data=(rises, lefts[kept], rights[kept]))
    before, after = level[tops] - level[tops - 1], level[tops] - level[tops + 1]
    vertex = np.clip(tops + (before - after) / (2 * (before + after) + 1e-300), (fronts + tops) / 2, (tops + backs) / 2)
    return Apexes(np.rint(vertex * bunch).astype(np.intp), rises, (vertex - fronts) * bunch, (backs - vertex) * bunch)


def _maxima(level: Array, least_rise: float) -> Indices:
    tops: Indices = find_peaks(level)[0]
    # Equal maxima would each be given the whole prominence; the first of them is made the higher.
    level[tops] += np.arange(len(tops), 0, -1) * (1e-4 * least_rise / (len(tops) + 1))
    return tops


def least_threshold(guide: Guide) -> float:
    return _SIGNIFICANT * guide.noise


def noise_threshold(guide: Guide, apexes: Apexes) -> Array:
    """The rise that noise does not reach, for a peak of each width."""
    at_its_scale = np.minimum(guide.samples.noise_at(0.75 * apexes.width), _MOST_OF_THE_SCATTER * guide.scatter)
    return _SIGNIFICANT * np.maximum(at_its_scale, guide.noise)
