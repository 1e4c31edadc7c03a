"""The smoothed signal on which peaks are looked for and baselines placed. No figure is measured on it."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from sstlims.engine.integration.dips import find_dips
from sstlims.engine.integration.drift import drift_of
from sstlims.engine.integration.samples import Samples
from sstlims.engine.trace import Array

_POINTS_ACROSS_A_PEAK = 8
_DIP_IN_WIDTHS = 4
_ENOUGH_FOR_A_QUANTILE = 1000
# In deviations of normal noise, from its 5% to its 30% quantile.
_QUANTILES_APART = 1.12


class Guide(NamedTuple):
    """`smooth` is a moving mean of `bunch` samples, with the negative `dips` filled in. `drift` is its slow course.

    `noise` is the deviation of such means where the trace is quietest, and `scatter` that of all the noise together.
    """

    samples: Samples
    bunch: int
    smooth: Array
    drift: Array
    noise: float
    scatter: float
    dips: list[tuple[int, int]]


def guide_for(samples: Samples, width: float | None) -> Guide:
    """`width` is that of the narrowest peak of interest, in samples. Without it, the sharpest peak decides."""
    count = len(samples.signal)
    narrowest = min(width or samples.leading_width(1.0) or count / 100, count / 4)
    bunch = int(narrowest / _POINTS_ACROSS_A_PEAK) | 1
    smooth = uniform_filter1d(samples.signal, bunch, mode="nearest")
    noise = float(samples.noise_at(np.array(bunch)))
    typical = max(samples.leading_width(0.5) or 0, narrowest)
    drift = drift_of(smooth, typical)
    dips = []
    for dip, rim in find_dips(smooth[::bunch] - drift[::bunch], noise, 4, _DIP_IN_WIDTHS * typical / bunch):
        samples_of_dip = slice(max(0, (dip.start - 1) * bunch), dip.stop * bunch)
        filled = samples_of_dip.start + np.flatnonzero(smooth[samples_of_dip] < drift[samples_of_dip] + rim)
        if len(filled):
            smooth[filled] = drift[filled] + rim
            dips.append((filled.item(0), filled.item(-1)))
    return Guide(samples, bunch, smooth, drift, noise, _scatter(smooth, drift), dips)


def _scatter(smooth: Array, drift: Array) -> float:
    """From the low side of the drift, which peaks do not reach."""
    step = len(smooth) // _ENOUGH_FOR_A_QUANTILE + 1
    ranked = np.sort(smooth[::step] - drift[::step])
    return (ranked.item(len(ranked) * 3 // 10) - ranked.item(len(ranked) // 20)) / _QUANTILES_APART
