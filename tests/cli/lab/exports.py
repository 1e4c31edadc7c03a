"""Exports on disk for the staffed lab's method."""

from pathlib import Path

from tests.lab.bench import gaussian_file

SYSTEM = ("--method", "Assay", "--instrument", "HPLC-1", "--column", "C18-1")


def write(name, seed, height=100.0):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gaussian_file(path.name, seed, height).files[0].data)
    return path


def replicates(heights=(100, 100.2, 99.9), folder="."):
    return [write(f"{folder}/sst_{number}.csv", number, height) for number, height in enumerate(heights, 1)]
