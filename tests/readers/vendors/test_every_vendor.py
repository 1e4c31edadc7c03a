import re

import numpy as np
import pytest

from sstlims.engine.fields import PEAK_FIELDS
from sstlims.errors import InputError
from sstlims.readers import Source, SourceFile
from sstlims.readers.vendors import FORMATS
from tests.readers.vendors import samples
from tests.readers.vendors.samples import SAMPLES, read

WITH_TRACE = [name for name in SAMPLES if name != "Agilent ACAML"]
WITH_PEAKS = [name for name in SAMPLES if name.startswith(("A", "Shimadzu"))]
TEXTS = ["Shimadzu ASCII", "Chromeleon ASCII", "EZChrom ASCII", "Waters Empower ARW", "Allotrope ASM"]


def with_first_file(found, data):
    return Source(found.name, (SourceFile(found.files[0].name, data), *found.files[1:]))


def assert_is_the_sample(trace):
    np.testing.assert_allclose(trace.time, samples.MINUTES, atol=1e-6)
    np.testing.assert_allclose(trace.signal, samples.SIGNAL, rtol=1e-7)


def test_every_format_has_a_sample():
    assert {found.name for found in FORMATS} == set(SAMPLES)


@pytest.mark.parametrize("name", WITH_TRACE)
def test_the_whole_trace_is_read_in_absolute_values(name):
    assert_is_the_sample(read(SAMPLES[name]()).channel().trace)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_injection_is_described(name):
    info = read(SAMPLES[name]()).info
    assert (info.format, info.sample_name, info.vial, info.operator) == (name, "Std 1", "7", "Ada")
    assert info.acquired_at.startswith("2024-03-15T04:00:00+00" if name == "Agilent ACAML" else "2024-03-15T09:30:00")


@pytest.mark.parametrize("name", ["AIA/ANDI netCDF", "Agilent OpenLab", "Allotrope ASM"])
def test_a_stated_half_hour_zone_outranks_the_setting(name):
    assert read(SAMPLES[name](), time_zone="Europe/Warsaw").info.acquired_at == "2024-03-15T09:30:00+05:30"


@pytest.mark.parametrize("name", ["Agilent ChemStation", "Shimadzu ASCII", "Chromeleon ASCII", "EZChrom ASCII"])
def test_a_time_without_a_zone_takes_the_instruments_and_says_so(name):
    info = read(SAMPLES[name](), time_zone="Asia/Kolkata").info
    assert info.acquired_at == "2024-03-15T09:30:00+05:30"
    assert any("Asia/Kolkata is assumed" in note for note in info.assumptions)


@pytest.mark.parametrize("name", ["Agilent ChemStation", "Agilent OpenLab", "Shimadzu ASCII", "EZChrom ASCII"])
def test_the_scale_applied_is_recorded(name):
    assert any("multiplied by the file's 0.001" in note for note in read(SAMPLES[name]()).info.assumptions)


@pytest.mark.parametrize("name", WITH_PEAKS)
def test_vendor_peaks_come_in_the_traces_units(name):
    (peak,) = read(SAMPLES[name]()).channel().peaks
    assert {field: peak.figures[field] for field in samples.PEAK} == pytest.approx(samples.PEAK, rel=1e-6)
    assert set(peak.figures) <= set(PEAK_FIELDS)
    assert not {"resolution", "resolution_half_height", "retention_factor"} & set(peak.figures)


@pytest.mark.parametrize("name", [name for name in SAMPLES if len(SAMPLES[name]().files) == 1])
def test_a_format_is_told_by_content(name):
    assert read(samples.source("export.dat", SAMPLES[name]().files[0].data)).info.format == name


@pytest.mark.parametrize("name", WITH_TRACE)
def test_a_file_cut_anywhere_in_its_trace_is_refused_by_name(name):
    found = SAMPLES[name]()
    data = found.files[0].data
    for length in (*range(len(data) - 700, len(data) - 14, 23), len(data) * 9 // 10):
        with pytest.raises(InputError) as refusal:
            read(with_first_file(found, data[:length]))
        assert refusal.value.source == found.name
        assert "layout that is not known" not in str(refusal.value)


@pytest.mark.parametrize("name", TEXTS[:4])
def test_a_cut_within_the_last_number_is_refused(name):
    found = SAMPLES[name]()
    with pytest.raises(InputError, match=r"cut short|is missing"):
        read(with_first_file(found, found.files[0].data.rstrip()[:-1]))


@pytest.mark.parametrize("name", TEXTS[:4])
def test_a_missing_last_line_end_is_flagged(name):
    found = SAMPLES[name]()
    run = read(with_first_file(found, found.files[0].data.rstrip()))
    assert_is_the_sample(run.channel().trace)
    assert any("no line end" in note for note in run.info.warnings)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_text_reads_alike_however_it_was_saved(name, encoding, line_end):
    found = SAMPLES[name]()
    text = found.files[0].data.decode().replace("\r", "\n").replace("\n", line_end).replace("Std 1", "5 µg")
    run = read(with_first_file(found, text.encode(encoding)))
    assert_is_the_sample(run.channel().trace)
    assert run.info.sample_name == "5 µg"


@pytest.mark.parametrize("name", TEXTS[:4])
def test_decimal_commas_read_alike(name):
    found = SAMPLES[name]()
    data = re.sub(rb"(?<=\d)\.(?=\d)", b",", found.files[0].data)
    assert_is_the_sample(read(with_first_file(found, data)).channel().trace)
