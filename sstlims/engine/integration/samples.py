"""The trace as detection sees it: evenly spaced, without spikes, and with its noise known at every scale."""

import copy
import math

import numpy as np
from numpy.typing import NDArray

from sstlims.engine.trace import Array, Trace

Indices = NDArray[np.intp]

FEWEST_SAMPLES = 12

_BLOCK = 8
_QUIET_SHARE = 0.15
# For white noise of unit deviation, the sum of |second difference| over a block has this value at that quantile.
_QUIET_BLOCK = 9.9
# Where peaks fill nearly all of a run, the few blocks of baseline are far quieter than chance would make them.
_QUIETEST_SHARE = 0.03
_FAR_QUIETER = 3
_FEWEST_BLOCKS = 6
_STEADY = 2.2
# How many times the noise of single samples the slower noise is allowed to be.
_STEADY_WANDER = 100
_UNSTEADY_WANDER = 15
_FINEST_RESOLUTION = 1e-7
_AROUND = np.arange(-3, 4)


class Samples:
    """A signal at equal steps. Positions and widths are counted in samples.

    Level k is the signal bunched 2**k samples to a point. `noise[k]` is the deviation of such points where the trace
    is quietest, so it holds the slow noise of pumps and filters too, and `bend[k]` is their largest second difference.
    """

    def __init__(self, signal: Array) -> None:
        self.signal = signal
        self.step = _quantum(signal)
        floor = max(0.3 * self.step, _FINEST_RESOLUTION * float(signal.max() - signal.min()))
        floor = max(floor, 1e-14 * abs(signal.item(0)), 1e-300)
        noise: list[float] = []
        self.bend: list[float] = []
        level = signal
        while len(level) >= _BLOCK:
            steps = level[1:] - level[:-1]
            bends = np.abs(steps[1:] - steps[:-1])
            self.bend.append(float(bends.max()))
            noise.append(max(floor, _next_noise(bends, noise)))
            level = (level[:-1:2] + level[1::2]) * 0.5
        self.noise = np.array(noise)

    def holding(self, signal: Array) -> "Samples":
        """Another signal that is known to have this one's noise and widths."""
        other = copy.copy(self)
        other.signal = signal
        return other

    def noise_at(self, bunch: Array) -> Array:
        noise: Array = np.interp(np.log2(np.maximum(bunch, 1)), np.arange(len(self.noise)), self.noise)
        return noise

    def leading_width(self, sharpness: float) -> float | None:
        """About the half-height width of the feature with the greatest height / width**sharpness, if any stands out."""
        scores = [
            (bend - 15 * noise) / 2 ** (level * sharpness)
            for level, (bend, noise) in enumerate(zip(self.bend, self.noise.tolist(), strict=True))
        ]
        return 2.0 * 2 ** scores.index(max(scores)) if max(scores) > 0 else None


def _next_noise(bends: Array, finer: list[float]) -> float:
    """In a crowded trace the coarse levels hold nothing but peaks. Noise is told from them by being steady."""
    if finer and len(bends) < _FEWEST_BLOCKS * _BLOCK:
        return finer[-1]
    quiet, usual = _deviations(bends)
    if not finer:
        return quiet
    most = (_STEADY_WANDER if usual < _STEADY * quiet else _UNSTEADY_WANDER) * finer[0]
    return min(quiet, max(most, finer[-1]))


def _deviations(bends: Array) -> tuple[float, float]:
    """The deviation of the noise as a quiet block of second differences shows it, and as the median block does."""
    size = min(_BLOCK, len(bends))
    blocks = bends[: len(bends) // size * size].reshape(-1, size) @ np.ones(size)
    blocks.sort()
    # A stretch that the data system padded or clipped says nothing of the noise.
    live = blocks[blocks.searchsorted(1e-9 * blocks.item(-len(blocks) // 4), "right") :]
    if 4 * len(live) < len(blocks) or not len(live):
        return 0.0, 0.0
    quiet = min(live.item(int(_QUIET_SHARE * len(live))), _FAR_QUIETER * live.item(int(_QUIETEST_SHARE * len(live))))
    return quiet / _QUIET_BLOCK, live.item(len(live) // 2) / _QUIET_BLOCK


def _quantum(signal: Array) -> float:
    """The step of a signal so coarsely digitised that it often repeats its value."""
    steps = np.abs(signal[1:] - signal[:-1])
    if np.count_nonzero(steps) > 0.95 * len(steps):
        return 0.0
    moves = steps[steps > 0]
    return float(moves.min()) if len(moves) else 0.0


def evenly_spaced(trace: Trace) -> Trace:
    """The trace itself unless its steps differ by more than rounding of the times explains."""
    time = trace.time
    steps = time[1:] - time[:-1]
    span = time.item(-1) - time.item(0)
    if steps.max() - steps.min() <= 0.01 * span / len(steps):
        return trace
    count = min(round(span / float(np.quantile(steps, 0.25))), 4 * len(steps))
    even = np.linspace(time[0], time[-1], max(count, len(steps)) + 1)
    return Trace(even, np.interp(even, time, trace.signal))


def without_spikes(trace: Trace) -> tuple[Trace, Indices]:
    """A spike is one or two samples far off a course that their neighbours keep. It is bridged by a straight line."""
    signal = trace.signal
    steps = signal[1:] - signal[:-1]
    bends = steps[1:] - steps[:-1]
    noise = max(_deviations(np.abs(bends))[0], _FINEST_RESOLUTION * float(signal.max() - signal.min()))
    turns = np.flatnonzero(bends[1:] * bends[:-1] < -((12 * noise) ** 2))
    if not len(turns):
        return trace, turns
    suspects = np.unique(np.clip(np.concatenate((turns + 1, turns + 2)), 3, len(signal) - 4))
    around = signal[suspects[:, None] + _AROUND]
    around -= np.median(np.diff(around), axis=1)[:, None] * _AROUND
    off = np.abs(around - np.median(around, axis=1)[:, None])
    scatter = np.maximum(np.sort(off, axis=1)[:, 4], max(noise, _quantum(signal) / math.sqrt(12)))
    spikes = suspects[off[:, 3] > 8 * scatter]
    if not len(spikes):
        return trace, spikes
    mended = signal.copy()
    mended[spikes] = np.interp(trace.time[spikes], np.delete(trace.time, spikes), np.delete(signal, spikes))
    return Trace(trace.time, mended), spikes
