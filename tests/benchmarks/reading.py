"""Reading speed: a CSV of 1,000,000 rows within 3 times numpy.loadtxt, with time and memory linear in its length.

Run it as `python tests/benchmarks/reading.py`. It exits with 1 if a target is missed.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from sstlims.readers import read_file

SIZES = (250_000, 1_000_000, 4_000_000)
REPEATS = 5


def write_trace(path, rows):
    minutes = np.arange(rows) / 12_000
    signal = 5_000 * np.sin(minutes) ** 40 + np.random.default_rng(1).normal(0, 0.1, rows)
    with path.open("w") as file:
        file.write("Time (min),Signal (mAU)\n")
        file.writelines(f"{t:.6f},{y:.4f}\n" for t, y in zip(minutes.tolist(), signal.tolist(), strict=True))


def seconds(job):
    """The least processor time of several runs, which other work on the machine disturbs least."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(path, rows):
    write_trace(path, rows)
    assert read_file(path)[0].channel().trace.time.size == rows
    ours = seconds(lambda: read_file(path))
    numpy = seconds(lambda: np.loadtxt(path, delimiter=",", skiprows=1))
    memory = peak_bytes(lambda: read_file(path))
    print(
        f"{rows:>9,} rows, {path.stat().st_size / 1e6:3.0f} MB: {ours:.2f} s, loadtxt {numpy:.2f} s, "
        f"ratio {ours / numpy:.1f}, peak memory {memory / 1e6:.0f} MB"
    )
    return ours / numpy, ours / rows, memory / rows


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, million, large = (measure(Path(folder) / "trace.csv", rows) for rows in SIZES)
    time_growth, memory_growth = large[1] / small[1], large[2] / small[2]
    print(f"Cost of a row, largest file over smallest: time {time_growth:.2f}, memory {memory_growth:.2f}")
    return 0 if million[0] <= 3 and time_growth < 1.5 and memory_growth < 1.5 else 1


if __name__ == "__main__":
    sys.exit(main())
