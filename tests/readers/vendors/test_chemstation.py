import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sstlims.errors import InputError
from sstlims.readers import read_source
from tests.readers.vendors.agilent_files import acaml, ch_file, csv_reports, text_report, xml_report
from tests.readers.vendors.samples import COUNTS, MINUTES, PEAK, SIGNAL, folder, patched, read, source

TYPES = ["30", "81", "130", "179", "181"]
TRACE = ch_file("130", COUNTS)


def trace_of(data):
    return read(source("DAD1A.ch", data)).channel().trace


def beside(**files):
    return read(folder({"DAD1A.ch": TRACE, **files}))


@pytest.mark.parametrize("kind", TYPES)
def test_each_version_gives_the_whole_trace(kind):
    channel = read(source("DAD1A.ch", ch_file(kind, COUNTS, unit="25 µV"))).channel()
    assert (channel.name, channel.unit) == ("DAD1A, Sig=254,4 Ref=off", "25 µV")
    np.testing.assert_allclose(channel.trace.time, MINUTES)
    np.testing.assert_allclose(channel.trace.signal, SIGNAL)


MARKS_AS_VALUES = st.sampled_from([0, 32767, -32768, 32768, 0x7FFF7FFF, -0x7FFF8000, 0x8000, 0x10007FFF])


@pytest.mark.parametrize("kind", TYPES)
@given(counts=st.lists(st.integers(-40_000, 40_000) | st.integers(-(2**31), 2**31 - 2) | MARKS_AS_VALUES, min_size=2))
def test_any_values_survive_their_encoding(kind, counts):
    assert trace_of(ch_file(kind, counts, end=500 * (len(counts) - 1), scale=1)).signal.tolist() == counts


def test_values_may_need_48_bits():
    counts = [2**40, -(2**45), 5]
    assert trace_of(ch_file("181", counts, end=1000, scale=1)).signal.tolist() == counts


def test_the_rate_is_the_files_own_and_the_start_may_be_negative():
    time = trace_of(ch_file("30", COUNTS, start=-2550, end=477_450, interval=(2, 1))).time
    np.testing.assert_allclose(time * 60, -2.55 + 2 * np.arange(241))


@pytest.mark.parametrize("interval", [(1, 2), (0, 0)])
def test_the_late_end_time_of_version_81_does_not_stretch_the_trace(interval):
    np.testing.assert_allclose(trace_of(ch_file("81", COUNTS, end=120_500, interval=interval)).time, MINUTES)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("count", [121, 235])
def test_too_few_points_for_the_rate_are_refused_even_with_an_end_marker(kind, count):
    with pytest.raises(InputError, match=f"cut short.* has {count} points, not 241 at its 2 Hz"):
        trace_of(ch_file(kind, COUNTS[:count]))


@pytest.mark.parametrize("kind", TYPES)
def test_every_cut_is_refused(kind):
    data = ch_file(kind, COUNTS, end=120_500 if kind == "81" else 120_000)
    for length in (4, 500, *range(len(data) - 440, len(data), 3), len(data) - 2, len(data) - 8):
        with pytest.raises(InputError, match=r"DAD1A\.ch: .*cut short"):
            trace_of(data[:length])


def test_without_a_stated_rate_a_cut_shows_as_an_unusual_one():
    data = ch_file("179", COUNTS, interval=(0, 0))
    np.testing.assert_allclose(trace_of(data).time, MINUTES)
    with pytest.raises(InputError, match="usual sampling rate"):
        trace_of(data[:-80])


def test_a_roughly_stated_rate_yields_to_the_run_length():
    run = read(source("VWD1A.ch", ch_file("130", COUNTS, interval=(1000, 2015))))
    np.testing.assert_allclose(run.channel().trace.time, MINUTES)
    assert "states 2.015 Hz" in run.info.warnings[0]


def test_version_179_in_another_encoding_is_refused():
    data = ch_file("179", COUNTS[:240], end=119_500)[:6144] + COUNTS[:240].astype("<f4").tobytes()
    with pytest.raises(InputError, match="version 179 values are encoded in an unknown way"):
        trace_of(data)


def test_a_damaged_difference_does_not_make_the_trace_wander():
    with pytest.raises(InputError, match="header records 2000 to 1502000"):
        trace_of(patched(TRACE, len(TRACE) - 20, ">h", -500))


@pytest.mark.parametrize(
    ("opening", "seen"), [(b"\x03182", "182 .bytes 03 31 38 32"), (b"\x018\0\0", "8 .bytes 01 38")]
)
def test_an_unknown_version_is_refused_with_its_bytes(opening, seen):
    with pytest.raises(InputError, match=f"version {seen}"):
        trace_of(opening + TRACE[4:])


@pytest.mark.parametrize("scale", [0, np.nan])
def test_a_missing_scale_is_refused(scale):
    with pytest.raises(InputError, match="no scale factor"):
        trace_of(ch_file("130", COUNTS, scale=scale))


@pytest.mark.parametrize(
    ("file", "signal", "name"),
    [
        ("dad1B.ch", "DAD B, Sig=254,4", "DAD1B, Sig=254,4"),
        ("FID1A.ch", "", "FID1A"),
        ("FID2B.ch", "Back Signal", "FID2B, Back Signal"),
        ("renamed.ch", "VWD1 A, Wavelength=254 nm", "VWD1A, Wavelength=254 nm"),
        ("renamed.ch", "", "Signal"),
    ],
)
def test_a_channel_has_the_vendors_name(file, signal, name):
    assert read(source(file, ch_file("30", COUNTS, signal=signal))).channel().name == name


def test_a_folder_gives_its_detector_signals_only():
    files = {
        "DAD1B.ch": ch_file("130", COUNTS, signal="DAD1B, Sig=210,4"),
        "DAD1C.ch": ch_file("130", [], signal="DAD1C", end=0),
        "PMP1A.ch": ch_file("130", COUNTS, signal="PMP1A, Pressure", unit="bar"),
        "DAD1.UV": b"\x03131" + bytes(100),
    }
    run = beside(**files)
    assert [channel.name[:5] for channel in run.channels] == ["DAD1A", "DAD1B"]
    assert run.info.warnings == ("DAD1C.ch recorded no points and was left out.",)


def test_a_refusal_names_the_file_within_the_folder():
    with pytest.raises(InputError, match=r"inj\.D: DAD1B\.ch, byte \d+: the file is cut short"):
        beside(**{"DAD1B.ch": TRACE[:-100]})


def test_a_folder_of_spectra_is_refused_with_the_cause():
    with pytest.raises(InputError, match="spectra"):
        read(folder({"DAD1.UV": b"\x03131" + bytes(100), "RUN.LOG": b"log"}))


def test_signals_of_two_injections_are_two_runs():
    other = ch_file("130", COUNTS, sample="Blank", signal="DAD1B")
    runs = read_source(folder({"DAD1A.ch": TRACE, "DAD1B.ch": other}))
    assert [(run.name, run.info.sample_name) for run in runs] == [("inj.D#1", "Std 1"), ("inj.D#2", "Blank")]


def test_acaml_gives_names_baselines_and_the_instrument():
    extra = '<Width_50Perc val="0.118"/><TheoreticalPlates_EP val="398"/><Symmetry val="0.7"/>'
    run = beside(**{"sequence.acam_": acaml(PEAK, extra=extra), "Report.TXT": text_report()})
    (peak,) = run.channel().peaks
    assert (peak.name, peak.code, peak.baseline) == ("Caffeine", "BB", (2, 2))
    assert peak.figures == PEAK | {"width_50": 0.118, "plates_half_height": 398}
    assert (run.info.instrument, run.info.volume) == ("LC 4", "10 µL")


def test_widths_that_are_only_the_distance_between_drop_lines_are_dropped():
    widths = "".join(f'<Width_{level}Perc val="0.6"/>' for level in (5, 10, 50))
    extra = widths + '<TailingFactor val="1"/><TheoreticalPlates_EP val="15"/>'
    assert beside(**{"a.acaml": acaml(PEAK, extra=extra)}).channel().peaks[0].figures == PEAK


@pytest.mark.parametrize(
    "results",
    [
        {"a.acaml": acaml(PEAK, sample="Std 2")},
        {"a.acaml": acaml(PEAK, date="2024-03-15T04:07:31Z")},
        {"a.acaml": acaml(PEAK, date="2024-03-16T04:00:00Z")},
        {"a.acaml": acaml(PEAK, date="")},
        {"a.acaml": acaml(PEAK, end=2.5)},
        {"Report.TXT": text_report(sample="Std 2")},
        {"Report.TXT": text_report(date="3/15/2024 9:45:00 AM")},
    ],
)
def test_another_injections_results_are_not_paired_by_folder(results):
    run = beside(**results)
    assert (run.channel().peaks, run.info.instrument) == (None, None)
    assert "were not used" in run.info.warnings[0]


def test_cut_acaml_is_refused():
    with pytest.raises(InputError, match=r"sequence\.acam_, line \d+: the XML is damaged or cut short"):
        beside(**{"sequence.acam_": acaml(PEAK)[:-200]})


def test_the_text_report_is_read_by_its_ruler_without_compounds_not_found():
    run = beside(**{"Named by the lab.txt": text_report()})
    (peak,) = run.channel().peaks
    assert (peak.name, peak.code) == ("Caffeine anhydrous", "MM N")
    assert peak.figures == {"retention_time": 1, "area": 11279.8, "area_percent": 100}
    assert (run.info.instrument, run.info.vial, run.info.volume) == ("LC 4", "Vial 7", "10 µl")


def test_csv_reports_are_matched_by_signal_and_preferred_to_text():
    (peak,) = beside(**{"Report.TXT": text_report()}, **csv_reports()).channel().peaks
    assert (peak.code, peak.figures) == ("BV", {"retention_time": 1, "area": 11279.8, "height": 1500})


def test_the_xml_report_gives_limits_and_is_preferred_to_csv():
    (peak,) = beside(**csv_reports(), **{"Result.xml": xml_report()}).channel().peaks
    assert (peak.name, peak.baseline, peak.figures["start"]) == ("Caffeine", (2, 2.5), 0.7)


def test_a_cut_report_is_not_used():
    run = beside(**{"Report.TXT": text_report()[:-300]})
    assert run.channel().peaks is None
    assert "cut short" in run.info.warnings[0]
