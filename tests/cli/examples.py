"""Files of known content: Gaussian peaks, whose area is height x sigma x sqrt(2 pi), and a method for them."""

import math
from pathlib import Path

import numpy as np

SIGMA = 0.04
AREA_PER_HEIGHT = SIGMA * 60 * math.sqrt(2 * math.pi)
METHOD = """\
name = "Caffeine assay"

[[components]]
name = "Caffeine"
retention_time = 3.0
window = 0.2

[[limits]]
component = "Caffeine"
field = "plates"
min = 5000
"""


def write_trace(name, peaks=((2.0, 40), (3.0, 100)), seed=0):
    """`peaks` are (retention time, height)."""
    time = np.linspace(0, 5, 1501)
    signal = np.random.default_rng(seed).normal(0, 0.002, time.size)
    for centre, height in peaks:
        signal += height * np.exp(-0.5 * ((time - centre) / SIGMA) ** 2)
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, np.column_stack([time, signal]), "%.6f", ",", header="Time (min),Signal (mAU)", comments="")
    return path


def write_replicates(count=3):
    return [write_trace(f"std_{number}.csv", seed=number) for number in range(1, count + 1)]


def write_method(text=METHOD):
    path = Path("method.toml")
    path.write_text(text, encoding="utf-8")
    return path
