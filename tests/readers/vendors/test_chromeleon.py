import numpy as np
import pytest

from sstlims.errors import InputError
from tests.readers.vendors import samples
from tests.readers.vendors.samples import SIGNAL, chromeleon, source

VERSION_6 = (
    "Filepath\tC:\\a.acd\r\nChannel\tUV_VIS_1\r\n\r\nSample Information:\r\nSample\tA 1,0 mM\r\n"
    "Sample Position\tRD3\r\nDate\t13.02.2023\r\nTime\t16:12:23\r\nInjection Volume (µl)\t10,00\r\n\r\n"
    "Raw Data Header Information:\r\nData Points\t3\r\nSignal Unit\tAbsorbance\r\n\r\nRaw Data:\r\n"
    "Time(min)\tStep(sec)\tValue(mAU)\r\n0,000\t0,00\t0,125\t\r\n0,010\t0,60\t1,250\t\r\n0,030\t1,20\t-0,500\t\r\n"
)


def read(text, **options):
    return samples.read(source("inj.txt", text), **options)


@pytest.mark.parametrize(("group", "mark"), [(",", "."), (".", ","), ("\xa0", ","), ("'", ".")])
def test_thousands_separators_do_not_deform_tall_peaks(group, mark):
    run = read(chromeleon(lambda value: f"{value:,.6f}".translate({ord(","): group, ord("."): mark})))
    np.testing.assert_allclose(run.channel().trace.signal, SIGNAL)
    assert run.info.warnings == ()


def test_version_6_takes_its_unit_from_the_headings_and_its_uneven_times_from_the_rows():
    run = read(VERSION_6.encode("cp1252"))
    channel = run.channel("UV_VIS_1")
    assert (channel.unit, channel.trace.time.tolist()) == ("mAU", [0, 0.01, 0.03])
    assert channel.trace.signal.tolist() == [0.125, 1.25, -0.5]
    assert (run.info.sample_name, run.info.vial, run.info.volume) == ("A 1,0 mM", "RD3", "10,00 µl")


def test_a_single_inject_time_keeps_its_zone():
    text = chromeleon().replace("Injection Date\t15.03.2024\nInjection Time\t09:30:00", "Inject Time\t{}")
    assert read(text.format("17-1-2023 16:45:42 +01:00")).info.acquired_at == "2023-01-17T16:45:42+01:00"


def test_translated_headings_are_told_by_their_units():
    text = chromeleon().replace("Time (min)\tStep (s)\tValue", "Zeit (min)\tSchritt (s)\tWert")
    assert read(text).channel().unit == "mAU"


def test_without_a_count_the_end_time_shows_a_cut():
    text = chromeleon().replace("Data Points\t241\n", "")
    with pytest.raises(InputError, match="not 2 min"):
        read(text[: text.index("1.500000")])


def test_a_value_that_contradicts_the_header_is_flagged():
    text = chromeleon().replace("0.500000\t1502.000000", "0.500000\t9502.000000")
    assert "1502 as the highest value" in read(text).info.warnings[0]


@pytest.mark.parametrize("damage", ["n.a.", "2.000.0", "01.02.2024", "NaN"])
def test_a_damaged_value_is_refused_with_its_line(damage):
    with pytest.raises(InputError, match=f"line 23: '{damage}' is not a"):
        read(chromeleon().replace("0.016667\t0.500000\t2.000000", f"0.016667\t0.500000\t{damage}"))


def test_time_running_backwards_is_refused_with_its_line():
    with pytest.raises(InputError, match="line 23: time runs backwards"):
        read(chromeleon().replace("0.016667\t", "0.001000\t", 1))


def test_a_pump_trace_is_no_channel():
    with pytest.raises(InputError, match="pump or temperature"):
        read(chromeleon().replace("UV_VIS_1", "Pump_Pressure").replace("mAU", "bar"))


def test_a_3d_field_gives_the_chosen_wavelength():
    text = "File Path\ta\nChannel\t3DFIELD\n\nRaw Data:\nTime (min)\tIntegr.Time (s)\t252.0\t254.0\n"
    text += "0.0\t1\t1\t2\n0.1\t1\t3\t4\n"
    assert read(text, wavelength=254).channel("3DFIELD").trace.signal.tolist() == [2, 4]
