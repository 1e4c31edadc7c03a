"""Traces whose peaks are known in closed form."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import exponnorm, norm

from sstlims.engine.integration import IntegrationSettings, integrate
from sstlims.engine.trace import Trace


class Shape(NamedTuple):
    """A Gaussian of deviation `sigma`, with an exponential tail of `tail` times that."""

    centre: float
    height: float
    sigma: float = 0.03
    tail: float = 0.0

    def density(self, time):
        if self.tail:
            return exponnorm.pdf(time, self.tail, self.centre, self.sigma)
        return norm.pdf(time, self.centre, self.sigma)

    @property
    def apex(self):
        if not self.tail:
            return self.centre
        bounds = (self.centre, self.centre + 3 * self.sigma)
        return minimize_scalar(lambda time: -self.density(time), bounds=bounds, options={"xatol": 1e-9}).x

    @property
    def area(self):
        return 60 * self.height / self.density(self.apex)

    def crossings(self, percent):
        apex, reach = self.apex, 10 * self.sigma * (1 + self.tail)
        level = self.density(apex) * percent / 100
        return tuple(brentq(lambda time: self.density(time) - level, apex, apex + side) for side in (-reach, reach))

    def width(self, percent=50):
        front, back = self.crossings(percent)
        return back - front


def signal_of(shapes, time):
    return sum((shape.area / 60 * shape.density(time) for shape in shapes), np.zeros(len(time)))


def trace_of(*shapes, hertz=10, end=10.0, noise=0.002, seed=0, baseline=None, time=None):
    time = np.arange(math.floor(end * 60 * hertz) + 1) / (60 * hertz) if time is None else time
    signal = signal_of(shapes, time) + np.random.default_rng(seed).normal(0, noise, len(time))
    return Trace(time, signal + (baseline(time) if baseline else 0))


def peaks_of(trace, *events, edits=(), **settings):
    return integrate(trace, IntegrationSettings(events=events, **settings), edits).peaks


def codes(peaks):
    return [peak.code for peak in peaks]


def areas(peaks):
    return [peak.area for peak in peaks]


def times(peaks):
    return [peak.retention_time for peak in peaks]
