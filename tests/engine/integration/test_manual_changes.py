import pytest
from scipy.stats import norm

from sstlims.engine.injection import ManualEdit
from sstlims.errors import InputError
from tests.engine.integration.traces import Shape, areas, codes, peaks_of, times, trace_of

ALONE, LEFT, RIGHT, SMALL = Shape(2, 100), Shape(5, 100), Shape(5.15, 100), Shape(8, 1)
TRACE = trace_of(ALONE, LEFT, RIGHT, SMALL)


def edited(*edits, trace=TRACE, **settings):
    made = [ManualEdit(kind=kind, at=at, to=to, reason="Reviewed") for kind, at, to in edits]
    return peaks_of(trace, edits=made, **settings)


def test_moving_an_end_takes_the_baseline_with_it():
    peak, *others = edited(("move_start", 2, 1.94), ("move_end", 2, 2.06))
    under_the_line = 100 * norm.pdf(2) / norm.pdf(0) * 0.12 * 60
    assert (peak.code, peak.start, peak.end, peak.manual) == ("bb", 1.94, 2.06, True)
    assert peak.area == pytest.approx(ALONE.area * (2 * norm.cdf(2) - 1) - under_the_line, rel=0.002)
    assert areas(others) == areas(peaks_of(TRACE)[1:])
    assert not any(other.manual for other in others)


def test_a_neighbour_on_the_redrawn_baseline_is_marked_as_manual_too():
    _, left, right, _ = edited(("move_end", 5.15, 5.22))
    assert (left.code, right.code, left.manual) == ("BV", "Vb", True)
    assert left.area < 0.98 * LEFT.area


def test_moving_a_drop_passes_area_from_one_peak_to_the_other():
    _, left, right, _ = edited(("move_drop", 5.07, 5.03))
    assert codes([left, right]) == ["Bv", "vB"]
    assert left.area == pytest.approx(LEFT.area * norm.cdf(1), rel=0.005)
    assert left.area + right.area == pytest.approx(sum(areas(peaks_of(TRACE)[1:3])))


def test_moving_an_end_that_is_a_drop_leaves_the_baseline_and_the_neighbour():
    _, left, right, _ = edited(("move_end", 5, 5.03))
    assert left.area == pytest.approx(LEFT.area * norm.cdf(1), rel=0.005)
    assert (left.code, right.manual) == ("Bv", False)


def test_a_peak_under_the_minimum_can_be_added_and_another_removed():
    peaks = edited(("add_peak", 7.85, 8.15), ("remove_peak", 2, None), minimum_height=5)
    assert times(peaks) == pytest.approx([5, 5.15, 8], abs=0.005)
    assert (peaks[2].code, peaks[2].area) == ("bb", pytest.approx(SMALL.area, rel=0.02))


def test_a_peak_added_on_a_tail_is_skimmed_off_it():
    trace = trace_of(Shape(3, 100, tail=8), Shape(3.5, 1.5, 0.015))
    (whole,) = peaks_of(trace)
    parent, rider = edited(("add_peak", 3.46, 3.54), trace=trace)
    assert (rider.code, parent.manual) == ("tt", True)
    assert parent.area + rider.area == pytest.approx(whole.area)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("remove_peak", 3.5, None), "no peak spans 3.5 min"),
        (("move_end", 2, None), "needs the time to go to"),
        (("move_end", 2, 1.5), "would start at"),
        (("move_end", 2, 5), "would overlap"),
        (("move_end", 5, 5.12), "would overlap"),
        (("move_start", 2, -1), "outside the run"),
        (("move_drop", 2, 2.01), "no drop line"),
        (("move_drop", 5.07, 6), "would start at"),
        (("add_peak", 1.5, 2.5), "would overlap"),
        (("add_peak", 1.97, 2.03), "has its apex there"),
        (("add_peak", 3.0001, 3.0002), "no sample lies between"),
    ],
)
def test_an_impossible_change_is_refused(edit, cause):
    with pytest.raises(InputError, match=f"manual change 1 .*{cause}"):
        edited(edit)


def test_a_method_may_forbid_manual_changes():
    with pytest.raises(InputError, match="does not permit"):
        edited(("remove_peak", 2, None), allow_manual=False)
