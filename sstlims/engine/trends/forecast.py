"""When a drifting figure will reach its limit, by inverse regression on the number of injections."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from sstlims.engine.distributions import student_t
from sstlims.engine.regression import Line, fit_line
from sstlims.engine.values import Stored

Side = Literal["min", "max"]

LEAST_SETS = 6
MOST_SETS = 30
# One-sided. It is this strict because the test is made again after every set.
SIGNIFICANCE = 0.001
CONFIDENCE = 0.95
HORIZON = 500
_MOST_CORRELATION = 0.6


class Forecast(Stored):
    """Injections from now until the fitted line meets the limit, with their confidence interval; 0 if it has.

    `level` is the line's height now, and `slope` its change per injection. `near` is true if the limit may come within
    HORIZON injections, or within as many as the line was fitted over.
    """

    remaining: int
    earliest: int
    latest: int
    near: bool
    level: float
    slope: float


def forecast(
    injections: Sequence[float], values: Sequence[float], limit: float, side: Side, now: float | None = None
) -> Forecast | None:
    """None unless the last MOST_SETS values move significantly towards the limit.

    `injections` is the rising count on the column at each value, and `now` the present count, by default the last.
    The interval is Fieller's: every count at which the line's confidence band holds the limit.
    """
    x, y = injections[-MOST_SETS:], values[-MOST_SETS:]
    if len(set(x)) < LEAST_SETS:
        return None
    line, now = fit_line(x, y), x[-1] if now is None else now
    widening = _widening(line.residuals)
    approach = line.slope if side == "max" else -line.slope
    if approach <= student_t(1 - 2 * SIGNIFICANCE, line.freedom) * widening * (line.slope_se or 0):
        return None
    ends = _crossings(line, limit, student_t(CONFIDENCE, line.freedom) * widening)
    if not all(map(math.isfinite, ends)):
        return None
    earliest, estimate, latest = (max(end - now, 0) for end in ends)
    return Forecast(
        remaining=round(estimate),
        earliest=math.floor(round(earliest, 6)),
        latest=math.ceil(round(latest, 6)),
        near=earliest <= max(HORIZON, x[-1] - x[0]),
        level=line.at(now),
        slope=line.slope,
    )


def _widening(residuals: Sequence[float]) -> float:
    """√((1 + r) / (1 − r)), with r the residuals' lag-one correlation.

    Sets that share a mobile phase err together, which looks like drift. r is capped because a decline that speeds up
    also leaves correlated residuals, and must not silence the warning.
    """
    size = math.hypot(*residuals)
    r = sum(a / size * b / size for a, b in pairwise(residuals)) if size else 0.0
    r = min(max(r, 0.0), _MOST_CORRELATION)
    return math.sqrt((1 + r) / (1 - r))


def _crossings(line: Line, limit: float, t: float) -> tuple[float, float, float]:
    """Where the near edge of the band, the line and the far edge meet the limit."""
    distance = (limit - line.at(line.centre)) / line.slope
    of_slope, of_height = (t * (se or 0) / abs(line.slope) for se in (line.slope_se, line.centre_se))
    steadiness = 1 - of_slope**2
    reach = math.hypot(of_slope * distance, of_height * math.sqrt(steadiness))
    return (
        line.centre + (distance - reach) / steadiness,
        line.centre + distance,
        line.centre + (distance + reach) / steadiness,
    )
