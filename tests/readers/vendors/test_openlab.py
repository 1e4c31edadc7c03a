import numpy as np
import pytest

from sstlims.errors import InputError
from tests.readers.vendors.agilent_files import acaml, acmd, ch_file
from tests.readers.vendors.samples import AREA, COUNTS, PEAK, dx, openlab, read, source, zipped


def test_the_detector_is_taken_from_the_content_and_pump_traces_are_left_out():
    run = read(openlab())
    assert [(channel.name, channel.unit) for channel in run.channels] == [("DAD1A, Sig=254,4 Ref=off", "mAU")]
    assert (run.info.instrument, run.info.volume) == ("LC 4", "10 µL")


def test_points_follow_the_stated_interval_and_the_last_has_the_stop_time():
    time = read(source("inj.dx", dx(trace=ch_file("179", COUNTS, start=287.5, end=120_400)))).channel().trace.time
    np.testing.assert_allclose(time * 60, [*(0.2875 + 0.5 * np.arange(240)), 120.4])


def test_the_count_is_checked_against_the_manifest():
    with pytest.raises(InputError, match="DAD1A: the file is cut short: it states 241 points and holds 121"):
        read(source("inj.dx", dx(trace=ch_file("179", COUNTS[:121]))))


def test_a_listed_signal_must_be_there():
    with pytest.raises(InputError, match="lists this signal but does not hold it"):
        read(source("inj.dx", zipped({"injection.acmd": acmd(241)})))


def test_results_of_another_trace_are_not_paired_by_name():
    run = read(openlab(trace_id="another"))
    assert run.channel().peaks is None
    assert "The .rx was not used" in run.info.warnings[0]


def test_results_need_the_acaml_that_links_them():
    run = read(source("inj.dx", dx(), **{"inj.rx": openlab().files[1].data}))
    assert run.channel().peaks is None
    assert ".acaml" in run.info.warnings[0]


def test_areas_per_minute_are_converted():
    results = acaml(PEAK, injections=False, extra=f'<Area val="{AREA / 60}" unit="mAU·min"/>')
    others = {"inj.rx": zipped({"Base/InjectionACAML": results}), "set.acaml": acaml(None, trace_id="trace-1")}
    assert read(source("inj.dx", dx(), **others)).channel().peaks[0].figures["area"] == pytest.approx(AREA)


@pytest.mark.parametrize("index", [1, 2])
def test_an_rx_or_acaml_alone_is_refused_with_the_way_out(index):
    file = openlab().files[index]
    with pytest.raises(InputError, match=r"give the \.dx"):
        read(source(file.name, file.data))
