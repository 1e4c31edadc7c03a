"""Fewer points for drawing a trace. No figure is ever measured on a thinned trace."""

import numpy as np

from sstlims.engine.trace import Trace


def thin(trace: Trace, slices: int) -> Trace:
    """The first and last points, and the lowest and highest in each of `slices` equal spans of time.

    With a slice to each pixel the line looks the same as the whole trace: every apex, valley and spike keeps its
    true height and time. The result has at most 2 x `slices` + 2 points, all of them original.
    """
    time, signal = trace.time, trace.signal
    if len(time) <= 2 * slices + 2:
        return trace
    starts = np.unique(np.searchsorted(time, np.linspace(time[0], time[-1], slices, endpoint=False)))
    lengths = np.diff(starts, append=len(time))
    kept = [np.array([0, len(time) - 1])]
    for extreme in (np.minimum, np.maximum):
        reached = np.flatnonzero(signal == np.repeat(extreme.reduceat(signal, starts), lengths))
        kept.append(reached[np.searchsorted(reached, starts)])
    index = np.unique(np.concatenate(kept))
    return Trace(time[index], signal[index])
