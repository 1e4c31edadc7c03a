"""Weighted least-squares lines."""

from collections.abc import Sequence
from math import fsum
from typing import NamedTuple


class Line(NamedTuple):
    slope: float
    intercept: float
    r_squared: float | None

    def amount_at(self, response: float) -> float:
        return (response - self.intercept) / self.slope


def fit_line(x: Sequence[float], y: Sequence[float], power: int, through_zero: bool) -> Line:
    """Minimise Σ w (y − slope × x − intercept)², with w = 1 / x^power.

    r² is taken about the weighted mean of y for a line through zero too, which never flatters the fit. It is absent
    where the line has no more points than it needs.
    """
    points = [(1 / a**power, a, b) for a, b in zip(x, y, strict=True)]
    total = fsum(w for w, _, _ in points)
    mean_x, mean_y = fsum(w * a for w, a, _ in points) / total, fsum(w * b for w, _, b in points) / total
    x0, y0 = (0.0, 0.0) if through_zero else (mean_x, mean_y)
    slope = fsum(w * (a - x0) * (b - y0) for w, a, b in points) / fsum(w * (a - x0) ** 2 for w, a, _ in points)
    residual = fsum(w * (b - y0 - slope * (a - x0)) ** 2 for w, a, b in points)
    spread = fsum(w * (b - mean_y) ** 2 for w, _, b in points)
    tested = spread > 0 and len(set(x)) > (1 if through_zero else 2)
    return Line(slope, y0 - slope * x0, 1 - residual / spread if tested else None)
