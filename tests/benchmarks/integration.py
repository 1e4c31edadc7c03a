"""Integration plus all figures within 5 times a plain scipy recipe, with time and memory linear in the trace.

Run it as `python tests/benchmarks/integration.py`. It exits with 1 if a target is missed.
"""

import sys
import time
import tracemalloc

import numpy as np
from scipy.signal import find_peaks, peak_widths
from scipy.stats import exponnorm

from sstlims.engine.evaluate import measure
from sstlims.engine.trace import Channel, Trace

REPEATS = 60


def chromatogram(scale):
    """For each unit of scale, 30 min at 10 Hz with 12 tailing peaks, on a drifting and noisy baseline."""
    random = np.random.default_rng(1)
    minutes = np.arange(18_000 * scale) / 600
    signal = 2 + 0.05 * minutes / scale + random.normal(0, 0.02, len(minutes))
    for apex in (np.arange(12 * scale) + 0.5) * 2.5:
        shape = exponnorm.pdf(minutes, 1.0, apex + random.uniform(-0.5, 0.5), random.uniform(0.03, 0.06))
        signal += random.uniform(10, 300) * shape / shape.max()
    return Channel("UV", "mAU", Trace(minutes, signal))


def recipe(trace):
    """Apexes by prominence, half-height widths, and trapezoid areas between the feet. It draws no baseline."""
    tops, _ = find_peaks(trace.signal, prominence=1.0)
    widths = peak_widths(trace.signal, tops, 0.5)[0]
    _, _, starts, ends = peak_widths(trace.signal, tops, 0.99)
    limits = zip(starts.astype(int), ends.astype(int) + 1, strict=True)
    return widths, [np.trapezoid(trace.signal[a:b], trace.time[a:b]) for a, b in limits]


def seconds(*jobs):
    """The least processor time of each job, run in turn, which other work on the machine disturbs least."""
    times = np.empty((REPEATS, len(jobs)))
    for index in np.ndindex(times.shape):
        start = time.process_time()
        jobs[index[1]]()
        times[index] = time.process_time() - start
    return times.min(axis=0)


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    small, large = chromatogram(1), chromatogram(10)
    assert [len(measure(channel).peaks) for channel in (small, large)] == [12, 120]
    assert len(recipe(small.trace)[1]) == 12
    ours, scipy, tenfold = seconds(lambda: measure(small), lambda: recipe(small.trace), lambda: measure(large))
    memory, tenfold_memory = peak_bytes(lambda: measure(small)), peak_bytes(lambda: measure(large))
    print(f"18,000 points, 12 peaks: {ours * 1e3:.2f} ms, scipy {scipy * 1e3:.2f} ms, ratio {ours / scipy:.1f}")
    print(f"Peak memory {memory / 1e6:.2f} MB")
    print(f"Ten times the points and peaks: time x {tenfold / ours:.1f}, memory x {tenfold_memory / memory:.1f}")
    return 0 if ours <= 5 * scipy and tenfold <= 12 * ours and tenfold_memory <= 12 * memory else 1


if __name__ == "__main__":
    sys.exit(main())
