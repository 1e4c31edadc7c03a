"""Whether two injections are the same data, whatever their files are called and however they were saved."""

import hashlib
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sstlims.engine.trace import Array, Channel

_PREFIXES = {"m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_PREFIXED_UNITS = ("AU", "V", "A", "S", "RIU", "ABS")
# Half a unit in the last of six significant digits, which is what many programs write.
_PRINTING_ERROR = 5e-6


def fingerprint(channel: Channel) -> str:
    """SHA-256 of the signal values, or of the peak table where there is no trace.

    Names, the time axis, the unit's prefix and digits beyond single precision play no part.
    """
    with np.errstate(over="ignore"):
        data = _values(channel).astype("<f4") + np.float32(0)  # Adding 0 turns −0 into 0.
    kind = b"peaks" if channel.trace is None else b"trace"
    return hashlib.sha256(b"sstlims data 1 " + kind + data.astype("<f4").tobytes()).hexdigest()


def first_with_same_data(channels: Sequence[Channel]) -> list[int]:
    """For each channel, the index of the first that holds its data, exactly or rounded to fewer digits."""
    seen: dict[str, int] = {}
    first = [
        seen.setdefault(fingerprint(channel), index) if channel.trace or channel.peaks else index
        for index, channel in enumerate(channels)
    ]
    # A rounded copy has the length and very nearly the sum of its original, so the two sort side by side.
    traced = [index for index in seen.values() if channels[index].trace]
    traced.sort(key=lambda index: (len(values := _values(channels[index])), float(values.sum())))
    original: dict[int, int] = {}
    copies = traced[:1]
    for before, after in pairwise(traced):
        rounded = _one_is_the_other_rounded(_values(channels[before]), _values(channels[after]))
        copies = [*copies, after] if rounded else [after]
        original |= dict.fromkeys(copies, min(copies))
    return [original.get(index, index) for index in first]


def _values(channel: Channel) -> Array:
    unit = channel.unit.strip()
    scale = _PREFIXES.get(unit[:1], 1.0) if unit[1:].upper() in _PREFIXED_UNITS else 1.0
    if channel.trace is not None:
        return channel.trace.signal * scale
    rows = [(peak.figures["retention_time"], peak.figures.get("area", 0) * scale) for peak in channel.peaks or ()]
    return np.array(sorted(rows), dtype=np.float64).ravel()


def _one_is_the_other_rounded(first: Array, second: Array) -> bool:
    if len(first) != len(second) or len(first) == 0:
        return False
    excess = float(np.max(np.abs(first - second) - _PRINTING_ERROR * np.abs(first)))
    if excess > 0.01 * float(np.ptp(first)):
        return False
    return excess <= 0.5001 * max(_step(first), _step(second))


def _step(values: Array) -> float:
    """The resolution to which the values were written."""
    gaps = np.diff(np.unique(values))
    return float(gaps.min()) if len(gaps) else 0.0
