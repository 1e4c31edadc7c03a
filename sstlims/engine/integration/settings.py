"""The method's [integration] table. Times and widths are minutes."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from sstlims.engine.values import Stated

Setting = Literal["width", "threshold", "minimum_area", "minimum_height"]
EventKind = Literal[
    "inhibit", "valley_to_valley", "forced_drop", "tangent_skim", "exponential_skim", "negative_peaks", Setting
]

_SETTINGS = {
    "width": "Peak width {:g} min at half height",
    "threshold": "Threshold {:g} signal units above the valleys",
    "minimum_area": "Minimum area {:g} signal units × s",
    "minimum_height": "Minimum height {:g} signal units",
}
_SWITCHES = {
    "inhibit": "No integration",
    "valley_to_valley": "Baseline from valley to valley",
    "tangent_skim": "Tangent skim of rider peaks",
    "exponential_skim": "Exponential skim of rider peaks",
    "negative_peaks": "Negative peaks are integrated",
}


class Event(Stated):
    kind: EventKind = Field(description="What changes.")
    start: float | None = Field(None, description="When it begins; without it, at the start of the run.")
    end: float | None = Field(None, description="When it ends; without it, at the end of the run.")
    value: NonNegativeFloat | None = Field(None, description="The setting's value meanwhile.")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.kind == "forced_drop" and (self.start is None or self.end is not None):
            raise ValueError("forced_drop takes the time of the drop as start, and no end")
        if (self.kind in _SETTINGS) != (self.value is not None):
            raise ValueError(f"{self.kind} {'needs a' if self.value is None else 'takes no'} value")
        if self.kind in ("width", "threshold") and self.value == 0:
            raise ValueError(f"the value of {self.kind} must be above zero")
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise ValueError("end must be later than start")
        return self

    def covers(self, time: float) -> bool:
        return (self.start is None or self.start <= time) and (self.end is None or time <= self.end)

    def describe(self) -> str:
        if self.kind == "forced_drop":
            return f"Forced drop at {self.start:g} min."
        what = _SWITCHES.get(self.kind) or _SETTINGS[self.kind].format(self.value)
        start = "the start of the run" if self.start is None else f"{self.start:g} min"
        end = "the end of the run" if self.end is None else f"{self.end:g} min"
        return f"{what} from {start} to {end}."


class IntegrationSettings(Stated):
    width: PositiveFloat | None = Field(None, description="The half-height width of the narrowest peak of interest.")
    threshold: PositiveFloat | None = Field(None, description="How far a peak must rise above the valleys beside it.")
    minimum_area: NonNegativeFloat = Field(0, description="Smaller peaks are not reported.")
    minimum_height: NonNegativeFloat = Field(0, description="Lower peaks are not reported.")
    allow_manual: bool = Field(True, description="Manual integration is permitted.")
    use_vendor_limits: bool = Field(False, description="Peaks start and end where the file's own peak table says.")
    events: tuple[Event, ...] = Field((), max_length=200, description="Changes for a part of the run.")

    def event_at(self, time: float, *kinds: EventKind) -> Event | None:
        """Where several apply, the one listed last."""
        for event in reversed(self.events):
            if event.kind in kinds and event.covers(time):
                return event
        return None

    def value_at(self, time: float, name: Setting) -> float | None:
        event = self.event_at(time, name)
        value: float | None = event.value if event else getattr(self, name)
        return value

    def describe(self) -> list[str]:
        lines = [f"{words.format(value)}." for name, words in _SETTINGS.items() if (value := getattr(self, name))]
        if self.use_vendor_limits:
            lines.insert(0, "Peaks start and end where the vendor's peak table says.")
        elif self.width is None or self.threshold is None:
            automatic = " and ".join(name for name in ("width", "threshold") if getattr(self, name) is None)
            lines.insert(0, f"Automatic integration, with the {automatic} taken from each trace.")
        lines += [event.describe() for event in self.events]
        return lines if self.allow_manual else [*lines, "Manual integration is not permitted."]
