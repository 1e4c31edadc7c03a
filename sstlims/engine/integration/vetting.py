"""Maxima that are no peaks: ripples on a peak, bends of the baseline, and the hump of a gradient."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import minimum_filter1d

from sstlims.engine.integration.apexes import Apexes, noise_threshold
from sstlims.engine.integration.clusters import Cluster
from sstlims.engine.integration.guide import Guide
from sstlims.engine.integration.samples import Indices

# Shares of the run: the half-height width of a hump, and the length from which on a low peak's shape is examined.
_HUMP = 0.15
_LONG = 0.1
_SHARP = 15
_PLINTH = 0.7
_WORTH_KEEPING = 0.01
_RIPPLE = 0.02
# Area over height × length. An arc fills two thirds of its box; a peak with feet fills less than half.
_BLUNT = 0.52


def _humps(guide: Guide, apexes: Apexes, clusters: Sequence[Cluster]) -> list[int]:
    """The apexes that stand for a gradient's hump: a feature too broad for a peak, with sharp peaks on it."""
    count, width, rise = len(guide.smooth), apexes.width, apexes.rise
    found = []
    for members, cuts, first, last in clusters:
        if len(members) < 2 or cuts[-1] - cuts[0] < _HUMP * count:
            continue
        above = guide.smooth[cuts[0] : cuts[-1]] - np.linspace(first, last, cuts[-1] - cuts[0])
        plinth = float(minimum_filter1d(above, int(_HUMP * count), mode="constant").max())
        inside = np.array(members)
        sharp = width[inside] * _SHARP < _HUMP * count
        if (rise[inside[sharp]] > _WORTH_KEEPING * plinth).any():
            heights = above[apexes.position[inside] - cuts[0]]
            found += inside[~sharp & (plinth > _PLINTH * heights)].tolist()
    return found


def real_peaks(guide: Guide, apexes: Apexes, clusters: Sequence[Cluster], stated: Sequence[float | None]) -> Indices:
    """Those that still stand out above the baseline as drawn. `stated` is the method's threshold for each."""
    if broad := _humps(guide, apexes, clusters):
        return np.delete(np.arange(len(stated)), broad)
    thresholds = noise_threshold(guide, apexes).tolist()
    real = []
    for members, cuts, first, last in clusters:
        slope = (last - first) / (cuts[-1] - cuts[0])
        for member, start, end in zip(members, cuts, cuts[1:], strict=False):
            top = apexes.position.item(member)
            height = guide.smooth.item(top) - first - slope * (top - cuts[0])
            if height < (stated[member] or thresholds[member]) / 2 or not start < top < end:
                continue
            if stated[member] is None and apexes.rise.item(member) < _RIPPLE * height:
                continue
            if end - start > _LONG * len(guide.smooth) and height < _RIPPLE * apexes.rise.max():
                mean = float(guide.smooth[start:end].mean()) - first - slope * ((start + end) / 2 - cuts[0])
                if mean > _BLUNT * height:
                    continue
            real.append(member)
    return np.array(real, dtype=np.intp)
