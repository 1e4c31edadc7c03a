"""Maxima that are no peaks: ripples on a peak, bends of the baseline, and the hump of a gradient."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import minimum_filter1d

from sstlims.engine.integration.apexes import Apexes, noise_threshold
from sstlims.engine.integration.clusters import Cluster
from sstlims.engine.integration.guide import Guide
from sstlims.engine.integration.samples import Indices
from sstlims.engine.trace import Array

# Shares of the run: the half-height width of a hump, and the length from which on a low peak's shape is examined.
_HUMP = 0.15
_LONG = 0.1
_SHARP = 12
_PLINTH = 0.5
_WORTH_KEEPING = 0.01
_RIPPLE = 0.02
# Area over height × length. An arc fills two thirds of its box; a peak with feet fills less than half.
_BLUNT = 0.52
_LEAST_FALL = 0.1
_MARGINAL = 3.0
_AROUND = 12
_FEWEST_AROUND = 100
# Of normal noise, the first two quantiles are this many deviations apart, and so are the last two. Peaks skew them.
_QUANTILES = np.array([0.05, 0.4, 0.6, 0.95])
_QUANTILES_APART = 1.39
_SKEWED = 2.0
_FAR_TALLER = 15
# In deviations: lowest to highest, with a margin.
_RANGE_OF_NOISE = 10.0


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
        heights = above[apexes.position[inside] - cuts[0]]
        distinct = rise[inside] > np.maximum(_WORTH_KEEPING * plinth, _RIPPLE * heights)
        sharpest = width[inside[distinct]].min(initial=np.inf)
        broad = (width[inside] > _SHARP * sharpest) & (np.diff(cuts) > _HUMP * count)
        found += inside[broad & (plinth > _PLINTH * heights)].tolist()
    return found


def real_peaks(guide: Guide, apexes: Apexes, clusters: Sequence[Cluster], stated: Sequence[float | None]) -> Indices:
    """Those that still stand out above the baseline as drawn. `stated` is the method's threshold for each.

    A maximum that fails beside a weaker one that fails too is kept for another drawing, since that may be the cause.
    """
    if broad := _humps(guide, apexes, clusters):
        return np.delete(np.arange(len(stated)), broad)
    thresholds, tallest = noise_threshold(guide, apexes).tolist(), float(apexes.rise.max())
    failing = np.ones(len(stated), dtype=bool)
    for cluster in clusters:
        for member in cluster.members:
            stands = _stands(guide, apexes, cluster, member, stated[member] or thresholds[member], tallest)
            failing[member] = not stands or (
                stated[member] is None and _is_ripple(guide, apexes, cluster, member, thresholds[member])
            )
    weak = np.concatenate(([np.inf], np.where(failing, apexes.rise, np.inf), [np.inf]))
    spared = (np.minimum(weak[:-2], weak[2:]) < apexes.rise) & (apexes.rise > _MARGINAL * np.array(thresholds))
    return np.flatnonzero(~failing | spared)


def _stands(guide: Guide, apexes: Apexes, cluster: Cluster, member: int, threshold: float, tallest: float) -> bool:
    cuts, index = cluster.cuts, member - cluster.members[0]
    start, top, end = cuts[index], apexes.position.item(member), cuts[index + 1]
    height, rise = guide.smooth.item(top) - cluster.level(top), apexes.rise.item(member)
    if height < threshold / 2 or not start < top < end:
        return False
    if _may_be_an_arc(apexes, member, (end - start) / len(guide.smooth), height / tallest):
        mean = float(guide.smooth[start:end].mean()) - cluster.level((start + end) / 2)
        if mean > _BLUNT * height:
            return False
    least = max(_LEAST_FALL * rise, 4 * guide.noise)
    return _comes_down(guide, top, start, cuts[0], least) and _comes_down(guide, top, end, cuts[-1], least)


def _may_be_an_arc(apexes: Apexes, member: int, of_the_run: float, of_the_tallest: float) -> bool:
    """Long and low, or very long beside sharp peaks. A tall peak that is blunt may only be saturated."""
    if of_the_run < 2 * _HUMP:
        return of_the_run > _LONG and of_the_tallest < _RIPPLE
    sharpest = apexes.width[apexes.rise > _WORTH_KEEPING * apexes.rise[member]].min()
    return of_the_tallest < _PLINTH or bool(apexes.width[member] > _SHARP * sharpest)


def _comes_down(guide: Guide, top: int, cut: int, foot: int, least: float) -> bool:
    """A flank falls, or on a steep slope at least sags. Beyond a step or a knee of the baseline it does neither."""
    smooth = guide.smooth
    if smooth.item(top) - min(smooth.item(cut), smooth.item(foot)) >= least:
        return True
    flank = smooth[min(top, cut) : max(top, cut) + 1]
    return float((np.linspace(flank[0], flank[-1], len(flank)) - flank).max()) >= least


def _is_ripple(guide: Guide, apexes: Apexes, cluster: Cluster, member: int, threshold: float) -> bool:
    top, rise = apexes.position.item(member), apexes.rise.item(member)
    if rise < _RIPPLE * (guide.smooth.item(top) - cluster.level(top)):
        return True
    return rise < _MARGINAL * threshold and _is_noise(guide, apexes, member)


def _is_noise(guide: Guide, apexes: Apexes, member: int) -> bool:
    """Noise need not be the same all through a run, so a marginal peak is held against the trace around it."""
    ranked = _ranked_around(guide, apexes, member)
    low, below, above, high = ranked[(len(ranked) * _QUANTILES).astype(np.intp)].tolist()
    crowded = high - above > _SKEWED * (below - low)
    return not crowded and apexes.rise.item(member) < _RANGE_OF_NOISE * (below - low) / _QUANTILES_APART


def _ranked_around(guide: Guide, apexes: Apexes, member: int) -> Array:
    """The levels near a maximum, in order. Far taller peaks are left out, unless lesser ones make it one of a crowd."""
    top, rise = apexes.position.item(member), apexes.rise.item(member)
    reach = int(max(_AROUND * (apexes.front.item(member) + apexes.back.item(member)), _FEWEST_AROUND * guide.bunch))
    around = slice(max(0, top - reach), top + reach, guide.bunch)
    ranked = np.sort(guide.smooth[around] - guide.drift[around])
    near = apexes.rise[slice(*apexes.position.searchsorted((top - reach, top + reach)))]
    taller = near[near > 2 * rise]
    if not len(taller) or taller.min() < _FAR_TALLER * rise:
        return ranked
    return ranked[: max(int(ranked.searchsorted(ranked[len(ranked) // 20] + 2 * rise)), len(ranked) // 3)]
