"""Interpolation between a peak's samples."""

import numpy as np

from sstlims.engine.trace import Array

# With this many points across the half height, straight lines between them err by less than 0.1% of a width.
_ENOUGH_POINTS = 20
_TOO_FEW_FOR_A_CURVE = 4
_PARTS = 8


def finer(time: Array, profile: Array, points: int) -> tuple[Array, Array]:
    """A peak with few `points` across its half height gets more, on the cubic spline through its samples."""
    if not _TOO_FEW_FOR_A_CURVE <= points < _ENOUGH_POINTS:
        return time, profile
    from scipy.interpolate import CubicSpline

    steps = np.diff(time)
    # A limit that falls just beside a sample would give the spline a wild slope.
    kept = np.concatenate(([True], steps > 1e-3 * steps.max()))
    fine = np.interp(np.arange((len(time) - 1) * _PARTS + 1) / _PARTS, np.arange(len(time)), time)
    return fine, CubicSpline(time[kept], profile[kept])(fine)


def summit(time: Array, profile: Array, noise: float) -> tuple[float, float]:
    """The time and height of the vertex of a least-squares parabola through the top of the peak.

    The top is the highest 1%, or more of a noisy peak, whose highest sample would overstate it.
    """
    top = int(profile.argmax())
    highest = profile.item(top)
    if highest <= 0 or top in (0, len(time) - 1):
        return time.item(top), highest
    near = np.flatnonzero(profile >= highest - min(max(0.01 * highest, 8 * noise), 0.4 * highest))
    first, last = min(near.item(0), top - 1), max(near.item(-1), top + 1)
    if last - first > 2 * len(near) + 2:
        first, last = top - 1, top + 1
    middle, reach = (time.item(last) + time.item(first)) / 2, (time.item(last) - time.item(first)) / 2
    a, b, c = _parabola((time[first : last + 1] - middle) / reach, profile[first : last + 1])
    if a >= 0 or abs(b) > -2 * a:
        return time.item(top), highest
    return middle - reach * b / (2 * a), c - b * b / (4 * a)


def _parabola(x: Array, y: Array) -> tuple[float, float, float]:
    """a, b and c of a x² + b x + c. Written out because `numpy.polyfit` takes longer than the rest of a peak."""
    powers = np.array((np.ones(len(x)), x, x * x, y))
    (n, s1, s2, y0), (_, _, s3, y1), (_, _, s4, y2) = (powers[:3] @ powers.T).tolist()
    xx, xq, qq = s2 - s1 * s1 / n, s3 - s1 * s2 / n, s4 - s2 * s2 / n
    xy, qy = y1 - s1 * y0 / n, y2 - s2 * y0 / n
    determinant = xx * qq - xq * xq
    if determinant <= 0:
        return 0.0, 0.0, 0.0
    a, b = (qy * xx - xy * xq) / determinant, (xy * qq - qy * xq) / determinant
    return a, b, (y0 - b * s1 - a * s2) / n
