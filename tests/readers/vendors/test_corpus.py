"""Real exports, against what their vendors' own software reported."""

import json
from functools import cache

import numpy as np
import pytest

from sstlims.engine.fields import PEAK_FIELDS
from sstlims.readers import ReadOptions, Source, SourceFile, read_source
from sstlims.readers.batch import read_file


@cache
def runs_of(path):
    return read_file(path)


@pytest.fixture
def corpus(test_data):
    return test_data / "corpus"


@pytest.fixture
def cases(corpus):
    """Each expected trace of a vendor's format, with the channel that was read for it."""
    expected = json.loads((corpus / "expected.json").read_text(encoding="utf-8"))
    return [
        (case, runs_of(corpus / case["file"])[0].channel(case["channel"]))
        for case in expected
        if not case["file"].startswith("csv/")
    ]


def remeasured_area(trace, peak):
    start, end = peak.figures["start"], peak.figures["end"]
    time = np.r_[start, trace.time[(trace.time > start) & (trace.time < end)], end]
    signal = np.interp(time, trace.time, trace.signal)
    return np.trapezoid(signal - np.interp(time, (start, end), peak.baseline or signal[[0, -1]]), time) * 60


def test_every_trace_has_its_points_times_and_range(cases):
    assert cases
    for case, channel in cases:
        time, signal = channel.trace.time, channel.trace.signal
        step, span = np.ptp(time) / time.size, case["max"] - case["min"]
        assert time.size == case["points"], case["file"]
        assert time[[0, -1]] == pytest.approx([case["start_min"], case["end_min"]], abs=step / 2), case["file"]
        assert [signal.min(), signal.max()] == pytest.approx([case["min"], case["max"]], abs=span * 1e-5), case["file"]


def test_imported_figures_are_the_vendors(cases):
    compared = 0
    for case, channel in cases:
        for wanted in case.get("peaks", []) if channel.peaks else []:
            peak = min(channel.peaks, key=lambda peak: abs(peak.figures["retention_time"] - wanted["retention_time"]))
            figures = {"plates": peak.figures.get("plates_half_height"), **peak.figures}
            assert {field: figures.get(field) for field in wanted} == pytest.approx(wanted, rel=1e-5), case["file"]
            assert remeasured_area(channel.trace, peak) == pytest.approx(wanted["area"], rel=0.003), case["file"]
            assert set(peak.figures) <= set(PEAK_FIELDS)
            compared += 1
    assert compared >= 50


def test_agilents_areas_follow_from_its_limits_and_baselines(cases):
    """This holds only if the time axis, the scale and the pairing are all right, along the whole trace."""
    errors = [
        remeasured_area(channel.trace, peak) / peak.figures["area"] - 1
        for case, channel in cases
        for peak in channel.peaks or ()
        if case["file"].startswith("agilent") and len(peak.code) == 2 and peak.figures["end"] < channel.trace.time[-2]
    ]
    assert len(errors) >= 120
    assert np.abs(errors).max() < 1e-3


def test_asm_agrees_with_the_files_it_was_converted_from(corpus):
    converted = runs_of(corpus / "asm_json/allotropy/empower_example_01.json")[0].channel()
    original = np.loadtxt(corpus / "csv/empower_pq/standard_5.0x.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(np.c_[converted.trace.time, converted.trace.signal / 1000], original, atol=1e-6)
    areas = [remeasured_area(converted.trace, peak) for peak in converted.peaks]
    assert areas == pytest.approx([peak.figures["area"] for peak in converted.peaks], rel=1e-4)


@pytest.mark.parametrize(
    ("name", "report", "tolerance"),
    [("gc2asm/V179.D", "Result.xml", 1e-6), ("lukeyf/002-1-SM.D", ".TXT", 1e-3), ("mocca/*_ba_1.D", ".CSV", 1e-6)],
)
def test_reports_agree_with_acaml(corpus, name, report, tolerance):
    (folder,) = (corpus / "agilent_chemstation").glob(name)
    files = [SourceFile(path.name, path.read_bytes()) for path in sorted(folder.iterdir())]
    (run,) = read_source(Source("inj.D", tuple(file for file in files if file.name.endswith((".ch", report)))))
    tables = (run.channels[-1].peaks, runs_of(folder)[0].channels[-1].peaks)
    reported, stored = ([(p.figures["retention_time"], p.figures["area"]) for p in peaks] for peaks in tables)
    np.testing.assert_allclose(reported, stored, rtol=tolerance)


def test_a_3d_export_gives_a_wavelength(corpus):
    (run,) = read_file(corpus / "waters_arw/appia/3D_results2268.arw", ReadOptions(wavelength=255))
    assert run.channel().trace.signal[6:8].tolist() == [0.01900601, 0.07467008]
