"""What differs between pharmacopoeias and their editions."""

from dataclasses import dataclass

from sstlims.engine.fields import FIELDS, PEAK_FIELDS, Pharmacopoeia

_ALWAYS = ("retention_time", "area", "height", "area_percent", "amount")
_SUITABILITY = ("retention_factor", "selectivity", "resolution", "relative_resolution", "tailing", "plates")
_WIDTHS = ("width_50", "width_5", "front_5")
_TANGENT_WIDTHS = ("width_tangent", "width_tangent_resolution")
_USUAL = (*_ALWAYS, *_SUITABILITY, "noise", "signal_to_noise", *_WIDTHS)


@dataclass(frozen=True)
class Edition:
    """Each formula is named by the field that holds it. `noise_window` is in half-height widths."""

    plates: str = "plates_half_height"
    resolution: str = "resolution_half_height"
    relative_resolution: str = "resolution_half_height"
    tailing_label: str = FIELDS["tailing"].label
    noise_window: float = 5
    shown: tuple[str, ...] = _USUAL


EDITIONS: dict[Pharmacopoeia, Edition] = {
    "USP": Edition(shown=(*_USUAL, "plates_tangent", "resolution_tangent", *_TANGENT_WIDTHS)),
    "EP": Edition(tailing_label="Symmetry factor"),
    "JP": Edition(tailing_label="Symmetry factor", noise_window=20),
    "USP-legacy": Edition(
        plates="plates_tangent",
        resolution="resolution_tangent",
        shown=(*_USUAL, "resolution_half_height", *_TANGENT_WIDTHS),
    ),
    "JP-14": Edition(plates="plates_jp14", tailing_label="Symmetry factor", noise_window=20),
    "All": Edition(relative_resolution="resolution_tangent", shown=PEAK_FIELDS),
}
