"""Whether two injections are the same data, whatever their files are called and however they were saved."""

import hashlib
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from sstlims.engine.trace import Array, Channel

_PREFIXES = {"m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_PREFIXED_UNITS = ("AU", "V", "A", "S", "RIU", "ABS")
# Half a unit in the last of six significant digits, which is what many programs write.
_PRINTING_ERROR = 5e-6


def fingerprint(channel: Channel) -> str:
    """SHA-256 of the signal values, or of the peak table where there is no trace.

    Names, the time axis, a trace's unit and digits beyond single precision play no part.
    """
    with np.errstate(over="ignore"):
        values = _values(channel) if channel.trace is None else channel.trace.signal
        data = values.astype("<f4") + np.float32(0)  # Adding 0 turns −0 into 0.
    kind = b"peaks" if channel.trace is None else b"trace"
    return hashlib.sha256(b"sstlims data 1 " + kind + data.astype("<f4").tobytes()).hexdigest()


def first_with_same_data(channels: Sequence[Channel]) -> list[int]:
    """For each channel, the index of the first that holds its data: exactly, rounded, cut or in another unit."""
    seen: dict[str, int] = {}
    first = [
        seen.setdefault(fingerprint(channel), index) if channel.trace or channel.peaks else index
        for index, channel in enumerate(channels)
    ]
    traces = {index: _Written(_values(channels[index])) for index in seen.values() if channels[index].trace}
    for one, other in combinations(traces, 2):
        if _one_is_the_other_rounded(traces[one], traces[other]):
            kept, merged = sorted((first[one], first[other]))
            first = [kept if index == merged else index for index in first]
    return first


class _Written:
    """A trace's values, with the resolution to which they were written."""

    def __init__(self, values: Array) -> None:
        levels = np.unique(values)
        self.values = values
        self.apex = int(values.argmax())
        self.top = values.item(self.apex)
        self.step = float(np.diff(levels).min()) if len(levels) > 1 else 0.0


def _values(channel: Channel) -> Array:
    unit = channel.unit.strip()
    scale = _PREFIXES.get(unit[:1], 1.0) if unit[1:].upper() in _PREFIXED_UNITS else 1.0
    if channel.trace is not None:
        return channel.trace.signal * scale
    rows = [(peak.figures["retention_time"], peak.figures.get("area", 0) * scale) for peak in channel.peaks or ()]
    return np.array(sorted(rows), dtype=np.float64).ravel()


def _one_is_the_other_rounded(first: _Written, second: _Written) -> bool:
    rounding = 0.5001 * max(first.step, second.step)
    if abs(first.top - second.top) > rounding + _PRINTING_ERROR * abs(first.top):
        return False
    short, long = sorted((first, second), key=lambda written: len(written.values))
    spare = len(long.values) - len(short.values)
    # A cut copy shares its start, its end or at least its highest point with the original.
    for offset in {0, spare, min(max(long.apex - short.apex, 0), spare)}:
        difference = np.abs(short.values - long.values[offset : offset + len(short.values)])
        excess = float(np.max(difference - _PRINTING_ERROR * np.abs(short.values)))
        if excess <= rounding and excess < 0.01 * float(np.ptp(short.values)):
            return True
    return False
