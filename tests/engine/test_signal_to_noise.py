import numpy as np
import pytest

from sstlims.engine.evaluate import evaluate, measure
from sstlims.engine.trace import Channel, Trace
from tests.engine import sets
from tests.engine.sets import gaussian_width, gaussians, injection, named

SAMPLE = injection("sample", gaussians((3, 100)))
TIME = SAMPLE.channel.trace.time
W50 = gaussian_width(50)


def method(*limits, top):
    """The threshold keeps each tooth of a ripple from being integrated."""
    return sets.method(*limits, top=f"integration.threshold = 30\n{top}")


def ripple(amplitude, drift=0.0, name="UV", points=None):
    """Samples alternate about a line, so the range of the residuals is twice the amplitude and their RMS once."""
    signal = amplitude * (-1.0) ** np.arange(len(TIME)) + drift * TIME
    return Channel(name, "mAU", Trace(TIME[:points], signal[:points]))


def blank(name, channel, **keys):
    return injection(name, channel, "blank", **keys)


def main_peak(runs, top=""):
    result = evaluate(method(top=top), runs)
    return named(next(each for each in result.injections if each.name == "sample"))


def test_noise_is_averaged_over_the_earlier_blanks_of_the_channel():
    others = [blank("other", ripple(7, name="FLD")), blank("spoilt", ripple(8), excluded="Wrong vial")]
    peak = main_peak(
        [blank("a", ripple(0.5, drift=30)), blank("b", ripple(1.5)), *others, SAMPLE, blank("z", ripple(9))]
    )
    found = [peak.figures[name] for name in ("noise", "signal_to_noise", "signal_to_noise_empower")]
    assert found == pytest.approx([2, 100, 99], rel=0.02)
    assert found[1] - found[2] == pytest.approx(1)
    assert peak.noise_window.blanks == ("a", "b")


@pytest.mark.parametrize(("top", "widths"), [("", 5), ('pharmacopoeia = "JP"', 20), ("noise.window_widths = 8", 8)])
def test_the_window_is_centred_on_the_peak(top, widths):
    window = main_peak([blank("a", ripple(1)), SAMPLE], top).noise_window
    assert (window.start, window.end) == pytest.approx((3 - widths * W50 / 2, 3 + widths * W50 / 2), abs=0.002)


def test_the_window_slides_inward_at_the_end_of_the_blank():
    window = main_peak([blank("a", ripple(1, points=1831)), SAMPLE]).noise_window
    assert (window.start, window.end) == pytest.approx((3.05 - 5 * W50, 3.05), abs=0.002)


@pytest.mark.parametrize(
    ("channel", "reason"),
    [
        (ripple(1, points=1200), "lacks a window"),
        (ripple(0, drift=0.7), "shows no noise"),
        (Channel("UV", "mAU", Trace(TIME[::101], ripple(1).trace.signal[::101])), "noise needs 5"),
    ],
)
def test_an_unfit_blank_gives_no_ratio(channel, reason):
    assert reason in main_peak([blank("a", channel), SAMPLE]).missing["signal_to_noise"]


def test_noise_can_come_from_a_range_of_the_same_trace():
    signal = SAMPLE.channel.trace.signal + ripple(0.1).trace.signal
    settings = 'noise = {source = "range", start = 6, end = 7, simple = "detector_noise"}'
    peak = named(measure(Channel("UV", "mAU", Trace(TIME, signal)), method(top=settings)))
    assert peak.figures["noise"] == pytest.approx(0.2, rel=0.06)
    assert peak.figures["signal_to_noise"] == pytest.approx(200 / peak.figures["noise"], rel=0.003)
    assert peak.figures["signal_to_noise_simple"] == pytest.approx(1000, rel=0.01)
    assert (peak.noise_window.start, peak.noise_window.end, peak.noise_window.blanks) == (6, 7, ())


def test_noise_and_drift_follow_their_definitions():
    settings = "noise = {start = 1, end = 3, baseline_start = 1, baseline_end = 7, baseline_percent = 10}"
    assert measure(ripple(1, drift=0.5), method(top=settings)).figures == pytest.approx(
        {
            "detector_noise": 1,
            "peak_to_peak_noise": 2,
            "average_detector_noise": 1,
            "average_peak_to_peak_noise": 2,
            "detector_drift": 30,
            "baseline_noise": 2.25,
            "baseline_drift": 3,
        },
        rel=0.005,
    )


def test_noise_is_absent_where_its_range_is_too_short_or_not_recorded():
    missing = measure(
        ripple(1), method(top="noise = {start = 7, end = 9, baseline_start = 1, baseline_end = 7}")
    ).missing
    assert "is 24 s, and baseline noise needs 30 s" in missing["baseline_noise"]
    assert "does not cover 7 to 9 min" in missing["detector_noise"]


def test_a_dead_detector_does_not_pass_a_noise_limit():
    limited = method('field = "detector_noise", role = "blank", max = 1.5', top="noise = {start = 1, end = 3}")
    verdicts = [evaluate(limited, [blank("a", ripple(amplitude))]).verdict for amplitude in (1, 2, 0)]
    assert verdicts == ["pass", "fail", "not_evaluable"]
