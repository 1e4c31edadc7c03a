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


class Guide(NamedTuple):
    """`smooth` is a moving mean of `bunch` samples, with the negative dips filled in. `drift` is its slow course."""

    samples: Samples
    bunch: int
    smooth: Array
    drift: Array
    noise: float


def guide_for(samples: Samples, width: float | None) -> Guide:
    """`width` is that of the narrowest peak of interest, in samples. Without it, the sharpest peak decides."""
    count = len(samples.signal)
    narrowest = min(width or samples.leading_width(1.0) or count / 100, count / 4)
    bunch = int(narrowest / _POINTS_ACROSS_A_PEAK) | 1
    smooth = uniform_filter1d(samples.signal, bunch, mode="nearest")
    noise = float(samples.noise_at(np.array(bunch)))
    typical = samples.leading_width(0.5) or narrowest
    drift = drift_of(smooth, typical)
    broadest = _DIP_IN_WIDTHS * max(typical, narrowest)
    for dip, rim in find_dips(smooth[::bunch] - drift[::bunch], noise, 4, broadest / bunch):
        samples_of_dip = slice(max(0, (dip.start - 1) * bunch), dip.stop * bunch)
        smooth[samples_of_dip] = np.maximum(smooth[samples_of_dip], drift[samples_of_dip] + rim)
    return Guide(samples, bunch, smooth, drift, noise)
