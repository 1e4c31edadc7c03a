import pytest

from sstlims.engine.trends.control_chart import control_limits
from sstlims.engine.trends.nelson import RULES, chosen_rules, signals
from sstlims.errors import InputError

FLOW_RATES = [49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1]


def test_the_limits_match_the_nist_handbook():
    """NIST/SEMATECH e-Handbook of Statistical Methods, 6.3.2.2."""
    limits = control_limits(FLOW_RATES)
    found = limits.centre, limits.mean_range, limits.upper, limits.lower
    assert [round(value, 4) for value in found] == [50.81, 1.8778, 55.8041, 45.8159]
    assert limits.upper_range == pytest.approx(3.267 * 16.9 / 9)


@pytest.mark.parametrize(
    ("base", "reason"),
    [([], "has none"), ([1, 2, 3, 4], "has 4"), ([0.1] * 9, "is the same"), ([1e308, -1e308] * 3, "too large")],
)
def test_a_base_that_gives_no_limits_says_why(base, reason):
    assert reason in control_limits(base)


def test_a_mean_of_zero_still_has_limits():
    assert control_limits([1, -1] * 3).upper == pytest.approx(3 * 2 / 1.128)


# A series whose last point completes the pattern, and one that just misses it.
PATTERNS = {
    1: ([0, -3.01], [0, 3.0]),
    2: ([-1] + [0.1] * 9, [0.1] * 4 + [0] + [0.1] * 8),
    3: ([0.5, 0.4, 0.3, 0.2, 0.1, 0], [0.1, 0.2, 0.3, 0.3, 0.4, 0.5, 0.6]),
    4: ([0.1, 0.3] * 7, [0.3, *([0.3, 0.1] * 6), 0.3]),
    5: ([0, 2.1, -1, 2.1], [2.1, -2.1, 0, 2.1]),
    6: ([0, -1.1, -1.1, 2, -1.1, -1.1], [1.1, 1.1, 0, 0, 1.1, 1.1]),
    7: ([1.5] + [0.9, -0.9, 0] * 5, [0.5] * 14 + [1.0]),
    8: ([1.1, -1.1] * 4, [1.1] * 9),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_flags_the_point_that_completes_its_pattern_and_no_near_miss(rule):
    complete, missed = PATTERNS[rule]
    assert signals(complete, [rule]) == [()] * (len(complete) - 1) + [(rule,)]
    assert not any(signals(missed, [rule]))
    assert rule not in signals(complete, [other for other in RULES if other != rule])[-1]


def test_two_of_three_flags_no_point_that_is_itself_within_two_sigmas():
    assert signals([2.5, 2.5, 0], [5]) == [(), (5,), ()]


def test_an_unknown_rule_is_refused():
    with pytest.raises(InputError, match="no Nelson rule 9"):
        chosen_rules([1, 9])
