"""Negative dips, which must not pull a baseline down or make peaks of the stretches between them.

A dip differs from a valley between peaks in having flat baseline beside it, and from a step in that the trace comes
back on its other side.
"""

from collections.abc import Sequence

import numpy as np
from scipy.signal import find_peaks

from sstlims.engine.trace import Array

_DEEP = 8.0
_FLAT = 0.25
# The stretch looked at on either side, in multiples of the distance from the bottom that is tried.
_BESIDE = np.linspace(1, 2.5, 12)
_ON_THE_WAY = np.arange(12)
_SIDES = np.array([-1, 1])[:, None] * _BESIDE
# Beside a dip under this share of the run, such as that of the injection, the run's end may cut the stretch short.
_BRIEF = 0.03
_LEAST_BESIDE = 3


def find_dips(level: Array, noise: float, narrowest: float, broadest: float) -> list[tuple[slice, float]]:
    """Each dip in `level`, a signal less its drift, with the level of the baseline beside it."""
    bottoms = find_peaks(-level, height=_DEEP / 2 * noise)[0]
    if not len(bottoms):
        return []
    reaches = narrowest * np.sqrt(2) ** np.arange(max(1, int(2 * np.log2(broadest / narrowest)) + 1))
    offsets = np.rint(reaches[:, None, None] * _SIDES).astype(np.intp)
    places = bottoms[:, None, None, None] + offsets
    beside = np.sort(level.take(places, mode="clip"))
    needed = np.where(reaches[:, None] < _BRIEF * len(level), places[..., _LEAST_BESIDE], places[..., -1])
    outside = (needed < 0) | (needed >= len(level))
    rims = beside[..., len(_BESIDE) // 2]
    depths = rims - level[bottoms][:, None, None]
    roughness = np.maximum(beside[..., -2] - beside[..., 0], _DEEP * _FLAT * noise) / np.maximum(depths, noise)
    comes_back = beside[:, :, ::-1, len(_BESIDE) // 4] > rims - depths / 2
    between = level.take(bottoms[:, None, None, None] + offsets[..., :1] * _ON_THE_WAY // len(_ON_THE_WAY), mode="clip")
    beyond_a_peak = between.max(axis=-1) > rims + depths
    roughness[~comes_back | outside | beyond_a_peak | (rims > depths / 2)] = np.inf
    roughness = roughness.reshape(len(bottoms), -1)
    dips = []
    for index in np.flatnonzero(roughness.min(axis=1) < _FLAT).tolist():
        best = int(roughness[index].argmin())
        rim = rims[index].item(best)
        dips.append((_below(level, bottoms.item(index), rim, int(reaches.item(best // 2) * 1.5)), rim))
    return dips


def clear_of(dips: Sequence[tuple[int, int]], start: int, top: int, end: int) -> tuple[int, int]:
    """A peak's limits, drawn in to the nearest dip on either side, whose depth would be taken off its area."""
    for first, last in dips:
        if start <= last < top - 1:
            start = last + 1
        elif top + 1 < first <= end:
            end = first - 1
    return start, end


def _below(level: Array, bottom: int, rim: float, reach: int) -> slice:
    first = max(0, bottom - reach)
    before = np.flatnonzero(level[first:bottom] >= rim)
    after = np.flatnonzero(level[bottom : bottom + reach] >= rim)
    return slice(first + (before.item(-1) + 1 if len(before) else 0), bottom + (after.item(0) if len(after) else reach))
