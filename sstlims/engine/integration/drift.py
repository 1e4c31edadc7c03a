"""The slow course of the baseline: straight lines between the stretches where the trace hardly bends."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from sstlims.engine.integration.samples import Indices
from sstlims.engine.trace import Array

_MOST_BLOCKS = 128
_FEWEST_BLOCKS = 40
_PARTS = 7
_QUIET = 3.0
# A straight stretch that stands this share of the signal's range above the trace on both sides is part of a peak.
_RAISED = 0.02
_LOW = 0.001
# In blocks.
_BROADEST_PEAK = 31
_NARROWEST_HUMP = 13
_CONTINUED = 4


def drift_of(signal: Array, typical: float) -> Array:
    """`typical` is the width of the peaks, in samples."""
    count = len(signal)
    part = max(1, int(min(max(typical / 2, count / _MOST_BLOCKS), count / _FEWEST_BLOCKS) / _PARTS + 0.5))
    parts = min(_PARTS, max(1, count // _FEWEST_BLOCKS) | 1)
    size = part * parts
    means = signal[: count // size * size].reshape(-1, parts, part) @ np.full(part, 1 / part)
    levels = np.sort(means)[:, parts // 2]
    anchors = _anchors(levels)
    course = _opened(_through(anchors, levels[anchors], np.arange(-1.0, len(levels) + 2)), _NARROWEST_HUMP)
    shares = (np.arange(size) + (size + 1) % 2 / 2) / size
    return (course[:-1, None] + (course[1:] - course[:-1])[:, None] * shares).ravel()[(size + 1) // 2 :][:count]


def _anchors(levels: Array) -> Indices:
    """The quiet blocks, and in a restless part of the run the quietest of those that are low."""
    bends = np.abs(levels[:-2] - 2 * levels[1:-1] + levels[2:])
    bends = maximum_filter1d(np.concatenate((bends[:1], bends, bends[-1:])), 3, mode="nearest")
    span = float(levels.max() - levels.min())
    raised = levels - _opened(levels, _BROADEST_PEAK)
    bends[raised > _RAISED * span] = np.inf
    usable = np.sort(bends[bends < np.inf])
    quiet = bends <= _QUIET * usable.item(len(usable) // 4) + 1e-9 * span
    quietest = (bends == minimum_filter1d(bends, _NARROWEST_HUMP)) & (raised <= _LOW * span) & (bends < _RAISED * span)
    return np.flatnonzero(quiet | quietest)


def _opened(levels: Array, size: int) -> Array:
    """Morphological opening, which takes off whatever is narrower than `size` and keeps slopes and steps."""
    padded = np.concatenate((np.full(size, levels[0]), levels, np.full(size, levels[-1])))
    opened: Array = maximum_filter1d(minimum_filter1d(padded, size), size)[size:-size]
    return opened


def _through(anchors: Indices, heights: Array, places: Array) -> Array:
    """Beyond the outermost anchors their slope is kept for a few blocks."""
    if len(anchors) < 2:
        return np.full(len(places), heights[0])
    inner = min(_CONTINUED, len(anchors) - 1)
    first = heights[0] - _CONTINUED * (heights[inner] - heights[0]) / (anchors[inner] - anchors[0])
    last = heights[-1] + _CONTINUED * (heights[-1] - heights[-1 - inner]) / (anchors[-1] - anchors[-1 - inner])
    known = np.concatenate(([anchors[0] - _CONTINUED], anchors, [anchors[-1] + _CONTINUED]))
    return np.interp(places, known, np.concatenate(([first], heights, [last])))
