import pytest

from sstlims.errors import InputError
from tests.readers.vendors.samples import ezchrom, read, source

TWO_CHANNELS = (
    "Version:\t3\nMaxchannels:\t2\nSampling Rate:\t2.000000\t0.500000\tHz\nTotal Data Points:\t3\t2\tPts.\n"
    "X Axis Title:\tSeconds\tSeconds\nY Axis Title:\tmVolts\tpA\nX Axis Multiplier:\t1.000000\t1.000000\n"
    "Y Axis Multiplier:\t0.5\t10\n2\n4\n-6\n7\n8\n"
)


def test_each_channel_has_its_own_count_rate_and_scale():
    first, second = read(source("inj.asc", TWO_CHANNELS)).channels
    assert (first.unit, first.trace.signal.tolist(), first.trace.time[-1] * 60) == ("mVolts", [1, 2, -3], 1)
    assert (second.unit, second.trace.signal.tolist(), second.trace.time[-1] * 60) == ("pA", [70, 80], 2)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Sampling Rate:\t2.000000\tHz\n", "", "Sampling Rate: a number is missing"),
        ("2.000000\tHz", "0\tHz", "Sampling Rate"),
        ("\tHz", "\tmsec", "not in Hz"),
        ("0.016667", "1.000000", "times are in doubt"),
        ("241\tPts", "240\tPts", "states 240 points and holds 241"),
    ],
)
def test_a_header_that_does_not_settle_the_times_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(source("inj.asc", ezchrom().replace(old, new)))
