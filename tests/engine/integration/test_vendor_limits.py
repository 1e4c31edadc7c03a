import json

import numpy as np
import pytest
from scipy.stats import norm

from sstlims.engine.integration import IntegrationSettings, integrate
from sstlims.engine.trace import ImportedPeak
from sstlims.errors import InputError
from sstlims.readers import read_file
from tests.engine.integration.traces import Shape, areas, codes, trace_of

SETTINGS = IntegrationSettings(use_vendor_limits=True)
SHAPE = Shape(5, 100)
TRACE = trace_of(SHAPE, Shape(5.15, 100), baseline=lambda time: 3)


def listed(apex, start, end, **keys):
    return ImportedPeak({"retention_time": apex, "start": start, "end": end}, **keys)


def test_the_vendors_limits_and_baseline_are_used():
    (peak,) = integrate(TRACE, SETTINGS, (), [listed(5, 4.97, 5.03, baseline=(3, 3))]).peaks
    assert (peak.start, peak.end) == (4.97, 5.03)
    assert peak.area == pytest.approx(SHAPE.area * (2 * norm.cdf(1) - 1), rel=0.001)


def test_without_baseline_values_peaks_marked_as_fused_share_a_line():
    peaks = integrate(TRACE, SETTINGS, (), [listed(5, 4.8, 5.075), listed(5.15, 5.075, 5.35, code="V")]).peaks
    assert codes(peaks) == ["BV", "VB"]
    assert areas(peaks) == pytest.approx([SHAPE.area] * 2, rel=0.001)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (None, "no peak table"),
        ([ImportedPeak({"retention_time": 5})], "no start and end"),
        ([listed(11, 9, 12)], "outside the trace"),
    ],
)
def test_a_table_that_gives_no_limits_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        integrate(TRACE, SETTINGS, (), table)


def errors_of_area(test_data, settings):
    corpus = test_data / "corpus"
    for case in json.loads((corpus / "expected.json").read_text(encoding="utf-8")):
        channel = read_file(corpus / case["file"])[0].channel(case["channel"]) if "peaks" in case else None
        if channel is None or (settings.use_vendor_limits and not channel.peaks):
            continue
        peaks = integrate(channel.trace, settings, (), channel.peaks).peaks
        for vendors in case["peaks"]:
            ours = min(peaks, key=lambda peak, at=vendors["retention_time"]: abs(peak.retention_time - at))
            assert vendors["start"] < ours.retention_time < vendors["end"]
            yield abs(ours.area / vendors["area"] - 1)


def test_between_a_vendors_limits_real_peaks_have_the_vendors_areas(test_data):
    assert max(errors_of_area(test_data, SETTINGS)) < 0.005


def test_with_no_settings_real_peaks_are_found_and_most_have_the_vendors_areas(test_data):
    errors = np.array(list(errors_of_area(test_data, IntegrationSettings())))
    assert np.median(errors) <= 0.005
    assert np.mean(errors <= 0.02) >= 0.9
