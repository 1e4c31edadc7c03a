"""A peak as integration leaves it, ready to be measured."""

from dataclasses import dataclass

from sstlims.engine.trace import Array


@dataclass(frozen=True, eq=False)
class IntegratedPeak:
    """`time` runs from the peak's start to its end; `baseline` and `profile` are sampled on it.

    `profile` is the peak's own signal above its baseline, turned upright for a negative peak, so `height` and `area`
    are positive. `code` has a letter for each end: B baseline, V valley drop, T tangent skim, E exponential skim, in
    lower case if placed by hand. `redrawn` marks an area altered by a manual change to another peak, `saturated` a
    flat top, and `truncated` a baseline that had to end on a flank. `noise` is the deviation of single samples.
    `flags` are warnings in plain words.
    """

    retention_time: float
    height: float
    area: float
    code: str
    time: Array
    profile: Array
    baseline: Array
    negative: bool = False
    saturated: bool = False
    truncated: bool = False
    redrawn: bool = False
    noise: float = 0.0
    flags: tuple[str, ...] = ()

    @property
    def start(self) -> float:
        return self.time.item(0)

    @property
    def end(self) -> float:
        return self.time.item(-1)

    @property
    def skimmed(self) -> bool:
        return self.code[0] in "TEte" or self.code[1] in "TEte"

    @property
    def manual(self) -> bool:
        return self.redrawn or self.code != self.code.upper()


@dataclass(frozen=True)
class Integration:
    """Peaks in order of retention, and warnings about the trace as a whole."""

    peaks: tuple[IntegratedPeak, ...]
    warnings: tuple[str, ...] = ()
