"""Where each flank comes down to the baseline.

Every flank is read outward from its apex in steps of its own half width, so narrow and broad peaks are treated alike.
"""

import numpy as np

from sstlims.engine.integration.apexes import Apexes
from sstlims.engine.integration.guide import Guide
from sstlims.engine.integration.samples import Indices
from sstlims.engine.trace import Array

# Steps to a half width, and the half widths that a flank may be long.
_STEPS = 6
_FARTHEST = 20
_AHEAD = 4
_OUTWARD = np.arange((_FARTHEST + _AHEAD) * _STEPS + 1) / _STEPS + 1

# Shares of the peak's rise: the slope, per half width, at which a flank has touched down; how far below a level shelf
# the baseline may still lie; the steepest slope that a straight baseline may have; and the most that an arch may bend.
_TOUCHDOWN = 0.00185
_SHELF = 0.02
_GENTLE = 0.05
_ARCH = 0.02
# A flank this many times longer than the other is a tail. It is followed lower, since it lengthens the baseline and
# the same level at its foot would cost more area.
_TAILING = 1.1
_LOWEST_ON_A_TAIL = 0.25


class Flanks:
    """Row i is the front of peak i, and row n + i its back. `walls` are the positions that each may not pass."""

    def __init__(self, guide: Guide, apexes: Apexes, walls: Indices) -> None:
        self._count = len(apexes.position)
        self._offset = guide.smooth.item(0)
        self._smooth = guide.smooth - self._offset
        self._sums = self._smooth.cumsum() - self._smooth
        halves = np.maximum(np.concatenate((apexes.front, apexes.back)), 1.0)[:, None]
        opposite = np.concatenate((halves[self._count :], halves[: self._count]))
        self._rise = np.concatenate((apexes.rise, apexes.rise))[:, None]
        self._tail = np.clip((_TAILING * opposite / halves) ** 4, _LOWEST_ON_A_TAIL, 1)
        self._noise = guide.samples.noise_at(halves / 2)
        tops = np.concatenate((apexes.position, apexes.position))
        room = np.minimum(np.abs(walls - tops), _room(guide, apexes.position))
        reach = np.minimum(halves * _OUTWARD, room[:, None])
        reach[: self._count] *= -1
        self._at = tops[:, None] + reach
        self._signal = self.mean(self._at, halves / 4)
        self._sag = self._sag_from()
        self._arched = self._arched_from()

    def mean(self, at: Array, radius: Array) -> Array:
        """Of the guide within `radius` of each position; neither need be whole."""
        radius = np.maximum(0.5, np.minimum(radius, np.minimum(at + 0.5, len(self._smooth) - 0.5 - at)))
        return (self._sum_to(at + radius) - self._sum_to(at - radius)) / (2 * radius) + self._offset

    def _sum_to(self, at: Array) -> Array:
        whole = np.minimum((at + 0.5).astype(np.intp), len(self._smooth) - 1)
        total: Array = self._sums[whole] + (at + 0.5 - whole) * self._smooth[whole]
        return total

    def feet(self, slopes: Array, scales: Array) -> tuple[Array, Array]:
        """The starts and the ends, given the baseline's slope under each peak and the rise that judges its touchdown.

        `slope` is the flank's, per half width, and `fall` how much lower it gets in the next four. A flank ends where
        it has all but stopped falling and bending, where it lies level on a low shelf, or where it runs straight or
        begins to arch.
        """
        level = self._signal - np.concatenate((slopes, slopes))[:, None] * self._at
        near = _least_ahead(level, _STEPS // 2)
        slope, fall = 2 * (level - near), level - _least_ahead(near, _AHEAD * _STEPS, _STEPS // 2)
        touchdown, noise = _TOUCHDOWN * np.concatenate((scales, scales))[:, None], self._noise
        too_steep = slope - np.maximum((touchdown + 2.5 * noise) * self._tail, 1.5 * noise)
        too_bent = slope - fall / 2 - np.maximum(touchdown / 4, 2.5 * noise)
        too_high = (fall - 2.2 * touchdown - 3 * noise) / 2
        excess = np.maximum(np.maximum(too_steep, too_bent), too_high)
        on_a_shelf = (slope <= touchdown) & (fall > 5 * slope + 3 * noise) & (fall <= _SHELF * self._rise + 3 * noise)
        on_a_slope = (self._sag <= touchdown / 20 + noise / 2) & (slope > touchdown) & (slope <= _GENTLE * self._rise)
        done = (excess <= 0) | on_a_shelf | on_a_slope | self._arched
        done[:, _FARTHEST * _STEPS] = True
        steps = done.argmax(axis=1)
        feet = self._under_the_noise(level, steps, self._between_steps(excess, steps))
        return feet[: self._count], feet[self._count :]

    def _between_steps(self, excess: Array, steps: Indices) -> Array:
        """Whole steps would make areas jump from one injection to the next."""
        rows, earlier = np.arange(len(steps)), np.maximum(steps - 1, 0)
        under, over = np.maximum(-excess[rows, steps], 0), excess[rows, earlier]
        back = under / np.maximum(under + np.abs(over), 1e-300)
        feet: Array = self._at[rows, steps] * (1 - back) + self._at[rows, earlier] * back
        return feet

    def _under_the_noise(self, level: Array, steps: Indices, feet: Array) -> Array:
        """Where noise hides the touchdown the flank still goes on, a little, unless the trace rises."""
        rows, noise = np.arange(len(steps)), self._noise[:, 0]
        hidden = np.maximum(1 - _TOUCHDOWN * self._rise[:, 0] / noise, 0)
        later = steps + np.rint(_STEPS / 2 * hidden).astype(np.intp)
        return np.where(
            (later > steps) & (level[rows, later] <= level[rows, steps] + noise), self._at[rows, later], feet
        )

    def _arched_from(self) -> Array:
        """Where the trace curves gently down for longer than a shoulder would: a baseline that arches."""
        at, signal, noise, both = self._at, self._signal, self._noise, 2 * _STEPS
        free = np.abs(at[:, both:] - at[:, both - 1 : -1]) > 0.99 * np.abs(at[:, 1:2] - at[:, :1])
        bends = _bows(signal, _STEPS)
        margin = np.where(free, np.minimum(bends + 5 * noise, _ARCH * self._rise - bends), np.inf)
        gentle = _least_ahead(margin, _AHEAD * _STEPS)[:, :-both] >= 0
        bowed = _bows(signal, both) > 6 * noise + _TOUCHDOWN * self._rise / 10
        arched = np.zeros(signal.shape, dtype=bool)
        arched[:, : -2 * both] = gentle & bowed & free[:, both:]
        return arched

    def _sag_from(self) -> Array:
        """How far the next three half widths are from a line of any slope, as of a baseline that drifts on its own."""
        at, signal = self._at, self._signal
        first, last = slice(None, -3 * _STEPS), slice(3 * _STEPS, None)
        run = at[:, last] - at[:, first]
        slope = (signal[:, last] - signal[:, first]) / np.where(run == 0, 1, run)
        sag = np.zeros_like(slope)
        for step in (_STEPS, 2 * _STEPS):
            middle = slice(step, step - 3 * _STEPS)
            off = signal[:, first] + slope * (at[:, middle] - at[:, first]) - signal[:, middle]
            sag = np.maximum(sag, np.abs(off))
        sags = np.full(signal.shape, np.inf)
        sags[:, first] = sag
        return sags


def _bows(signal: Array, steps: int) -> Array:
    """Twice the height of the trace above the middle of each chord that is `2 * steps` long."""
    return 2 * signal[:, steps:-steps] - signal[:, : -2 * steps] - signal[:, 2 * steps :]


def _room(guide: Guide, tops: Indices) -> list[int]:
    """How far each front, and then each back, lies from the nearest higher apex."""
    places, heights = tops.tolist(), (guide.smooth[tops] - guide.drift[tops]).tolist()
    fronts, backs = [len(guide.smooth)] * len(places), [len(guide.smooth)] * len(places)
    waiting: list[int] = []
    for index, height in enumerate(heights):
        while waiting and heights[waiting[-1]] < height:
            lower = waiting.pop()
            backs[lower] = places[index] - places[lower]
        if waiting:
            fronts[index] = places[index] - places[waiting[-1]]
        waiting.append(index)
    return fronts + backs


def _least_ahead(level: Array, steps: int, known: int = 0) -> Array:
    """The least of each value and the next `steps` in its row, from the least of each and the next `known`."""
    least = level.copy()
    while known < steps:
        shift = min(known + 1, steps - known)
        np.minimum(least[:, :-shift], least[:, shift:].copy(), out=least[:, :-shift])
        known += shift
    return least
