"""A peak's limits and baseline, before anything is measured. Times are minutes."""

import math
from typing import NamedTuple

import numpy as np

from sstlims.engine.trace import Array


class Baseline(NamedTuple):
    """A line between two points, which fused peaks share.

    With a `decay`, per minute, it is the exponential through those points; a negative decay is a growth.
    """

    start: float
    first: float
    end: float
    last: float
    decay: float = 0.0

    def at(self, time: Array) -> Array:
        if self.decay:
            share = np.expm1(-self.decay * (time - self.start)) / math.expm1(-self.decay * (self.end - self.start))
            return self.first + (self.last - self.first) * share
        return self.first + (time - self.start) * ((self.last - self.first) / (self.end - self.start))


class Span(NamedTuple):
    """`code` is as in `IntegratedPeak`. A skimmed span lies within that of the peak on which it rides.

    `redrawn` marks a peak whose area a manual change to another peak has altered.
    """

    start: float
    end: float
    baseline: Baseline
    code: str
    negative: bool = False
    redrawn: bool = False
    truncated: bool = False

    @property
    def skimmed(self) -> bool:
        return self.code[0] in "TEte"

    @property
    def sign(self) -> float:
        return -1.0 if self.negative else 1.0

    def holds(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end
