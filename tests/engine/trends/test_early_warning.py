import numpy as np
import pytest
from scipy import optimize, stats

from sstlims.engine.trends.ageing import drifts
from sstlims.engine.trends.forecast import forecast
from tests.benchmarks.early_warning import coverage, false_alarms
from tests.engine.sets import method, on_main
from tests.engine.trends.past import past_set, with_figure

X = [10.0 * n for n in range(1, 11)]
PLATES = method(on_main("plates", "min = 2000"))


def test_a_straight_decline_gives_its_exact_crossing():
    coming = forecast(X, [5000 - 10 * x for x in X], 2000, "min")
    assert (coming.earliest, coming.remaining, coming.latest, coming.level) == (200, 200, 200, 4000)


def test_the_interval_is_where_the_confidence_band_meets_the_limit():
    """The errors alternate, so they are not positively correlated and the band is the textbook one."""
    y = [1.0 + 0.002 * x + 0.015 * (-1) ** n for n, x in enumerate(X)]
    line, t = stats.linregress(X, y), stats.t.ppf(0.975, 8)

    def edge(x, sign):
        half = t * line.stderr * np.sqrt(np.var(X) + (x - np.mean(X)) ** 2)
        return line.intercept + line.slope * x + sign * half - 1.8

    earliest, middle, latest = (optimize.brentq(edge, 100, 5000, args=(sign,)) - 100 for sign in (1, 0, -1))
    coming = forecast(X, y, 1.8, "max")
    assert (coming.earliest, coming.remaining, coming.latest) == (np.floor(earliest), round(middle), np.ceil(latest))


@pytest.mark.parametrize(
    "values",
    [
        [5000] * 10,
        [0] * 10,
        [5000 + 10 * x for x in X],
        [5000 - x / 10 + 50 * (-1) ** n for n, x in enumerate(X)],
        [5000, 4000, 3000, 2500, 2100],
        [5000, 5010] * 4 + [5000, 2100],
        [],
    ],
    ids=["constant", "zero", "improving", "scatter", "too few", "one bad set", "none"],
)
def test_nothing_is_said_without_a_significant_trend_towards_the_limit(values):
    assert forecast(X[: len(values)], values, 2000, "min") is None


def test_a_limit_that_is_passed_leaves_none_and_a_distant_one_is_not_near():
    assert forecast(X, [2500 - 10 * x for x in X], 2000, "min").latest == 0
    distant = forecast(X, [5000 - x for x in X], 2000, "min")
    assert (distant.remaining, distant.near) == (2900, False)


def test_a_decline_that_speeds_up_has_its_true_crossing_as_the_early_end():
    """3000 = 0.1 x² at x = 173.2."""
    coming = forecast(X, [5000 - 0.1 * x**2 for x in X], 2000, "min")
    assert (coming.speeding_up, coming.earliest) == (True, 73)
    assert not forecast(X, [5000 - 100 * x**0.5 for x in X], 2000, "min").speeding_up


def test_seeded_simulations_keep_the_false_alarm_rate_and_the_coverage():
    assert false_alarms(np.random.default_rng(1), columns=60, sets=30, correlation=0).ever <= 0.05
    assert 0.90 <= coverage(np.random.default_rng(1), columns=300, sets=20).covered <= 0.995


def declining(numbers, limits=PLATES, **changes):
    """Two injections a set, of which the worse has 5000 − 100 n plates."""
    return [past_set(n, limits, with_figure("plates", 5000 - 100 * n, 6000), **changes) for n in numbers]


def test_the_worst_injection_is_followed_and_every_injection_on_the_column_is_counted():
    other = [past_set(n, PLATES, with_figure("plates", 1, 1), method_id="M-0002-v1") for n in (3, 11)]
    invalid = past_set(6, PLATES, with_figure("plates", 9000, 9000), standing="invalidated")
    (drift,) = drifts([*declining((1, 2, 4, 5, 7, 8, 9, 10)), *other, invalid])
    assert (drift.figure.statistic, drift.injections, drift.forecast.remaining) == ("min", 22, 60 - 22)


def test_a_revised_limit_keeps_the_history_but_new_conditions_or_another_instrument_start_afresh():
    earlier = declining(range(1, 8))
    tighter = method(on_main("plates", "min = 3000"))
    (drift,) = drifts([*earlier, *declining([8], tighter, method_id="M-0001-v2")])
    assert (drift.limit, drift.forecast.remaining) == (3000, 24)
    faster = method(on_main("plates", "min = 2000"), top="flow_rate = 2.0")
    assert drifts([*earlier, *declining([8], faster, method_id="M-0001-v2")]) == []
    assert drifts([*earlier, *declining([8], instrument="HPLC-2")]) == []


def test_tailing_is_watched_towards_either_limit():
    limits = method(on_main("tailing", "min = 0.8, max = 1.8"))
    for step, side, remaining in ((0.02, "max", 24), (-0.02, "min", 14)):
        (drift,) = drifts([past_set(n, limits, with_figure("tailing", round(1.2 + step * n, 2))) for n in range(7)])
        assert (drift.side, drift.forecast.remaining) == (side, remaining)
