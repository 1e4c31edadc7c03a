"""How far the figures of peaks of known shape lie from their closed forms, and how often a small peak is found.

Run it as `python -m tests.benchmarks.known_shapes`. It exits with 1 if a target is missed.
"""

import sys

import numpy as np

from sstlims.engine.evaluate import measure
from sstlims.engine.trace import Channel
from tests.engine.integration.traces import Shape, trace_of

RUNS = 300
TARGETS = {"area": 0.005, "height": 0.003, "width_50": 0.005, "plates": 0.01, "tailing": 0.015}
# The range of normal noise over five peak widths, in deviations.
NOISE_RANGE = 5


def closed_form(shape):
    apex, width, (front, back) = shape.apex, shape.width(), shape.crossings(5)
    return shape.area, shape.height, width, 5.54 * (apex / width) ** 2, (back - front) / (2 * (apex - front))


def run(seed, signal_to_noise):
    """The relative errors of one peak's figures, or None if it is missed, and the count of other peaks."""
    random = np.random.default_rng(seed)
    shape = Shape(random.uniform(2, 6), 100, random.uniform(0.02, 0.1), random.choice([0, 0.5, 1, 2, 3]))
    hertz = 8 * 12 ** random.random() / shape.width() / 60
    offset, slope = random.uniform(-500, 500), random.uniform(-3, 3)
    noise = 2 * shape.height / signal_to_noise / NOISE_RANGE
    trace = trace_of(shape, hertz=hertz, noise=noise, seed=seed, baseline=lambda time: offset + slope * time)
    peaks = [peak.figures for peak in measure(Channel("UV", trace=trace)).peaks]
    found = [peak for peak in peaks if abs(peak["retention_time"] - shape.apex) < shape.sigma]
    if not found:
        return None, len(peaks)
    return np.array([found[0][name] for name in TARGETS], dtype=float) / closed_form(shape) - 1, len(peaks) - 1


def main():
    met = True
    for signal_to_noise in (5000, 100, 10):
        runs = [run(seed, signal_to_noise) for seed in range(RUNS)]
        errors = np.array([each for each, _ in runs if each is not None])
        missed, extra = RUNS - len(errors), sum(count for _, count in runs)
        print(f"S/N {signal_to_noise}: {missed} missed and {extra} extra in {RUNS} runs")
        for (name, target), column in zip(TARGETS.items(), errors.T, strict=True):
            print(f"  {name:9} mean {np.nanmean(column):+.2%}, worst {np.nanmax(np.abs(column)):.2%}")
            if signal_to_noise == 5000:
                met &= not missed and not extra and bool((np.abs(column) <= target).all())
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
