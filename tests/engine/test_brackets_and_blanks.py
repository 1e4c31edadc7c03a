import statistics

import pytest

from sstlims.engine.evaluate import evaluate
from tests.engine.sets import gaussians, injection, method, on_main, reasons, replicates, statuses, table, with_area


def rsd(*values):
    return 100 * statistics.stdev(values) / statistics.mean(values)


def bracketed(*brackets):
    runs = replicates(99, 100, 101)
    for number, area in enumerate(brackets, 1):
        runs += [with_area(f"s{number}", 50, "sample"), with_area(f"b{number}", area, "bracket")]
    return runs


@pytest.mark.parametrize(
    ("statistic", "expected"),
    [
        ("cumulative_rsd", [rsd(99, 100, 101, 102), rsd(99, 100, 101, 102, 98)]),
        ("bracket_rsd", [rsd(99, 100, 101, 102), rsd(99, 100, 101, 98)]),
        ("bracket_difference", [400 / 202, 4]),
        ("bracket_drift", [2, 2]),
    ],
)
def test_each_bracket_is_checked(statistic, expected):
    result = evaluate(method(on_main("area", f'statistic = "{statistic}", max = 5.0')), bracketed(102, 98))
    assert [check.value for check in result.checks] == pytest.approx(expected)
    assert ([check.injection for check in result.checks], result.verdict) == (["b1", "b2"], "pass")


@pytest.mark.parametrize("area", [90, None])
def test_a_failed_bracket_names_the_samples_on_both_sides(area):
    result = evaluate(method(on_main("area", 'statistic = "bracket_drift", max = 2.0')), bracketed(100, area, 100, 100))
    assert [check.in_doubt for check in result.checks] == [(), ("s2", "s3"), (), ()]
    assert result.checks[1].reason.endswith("this puts s2 and s3 in doubt")


def test_samples_need_a_closing_bracket_and_soon_enough():
    limit = on_main("area", 'statistic = "bracket_rsd", max = 2.0')
    runs = [*bracketed(100), with_area("x", 50, "sample"), with_area("y", 50, "sample")]
    result = evaluate(method(limit), runs)
    assert (result.verdict, result.checks[-1].in_doubt) == ("not_evaluable", ("x", "y"))
    assert evaluate(method(limit, top="samples_per_bracket = 1"), runs).verdict == "fail"


@pytest.mark.parametrize(
    ("keys", "role"),
    [
        ('role = ["suitability", "bracket"], statistic = "rsd"', "bracket"),
        ('role = "check_standard", statistic = "bracket_drift"', "check_standard"),
    ],
)
def test_samples_need_a_closing_bracket_however_the_limit_is_written(keys, role):
    runs = [*replicates(99, 100, 101), with_area("s1", 50, "sample"), with_area("b1", 100, role)]
    limited = method(on_main("area", f"{keys}, max = 2.0"))
    assert evaluate(limited, runs).verdict == "pass"
    result = evaluate(limited, [*runs, with_area("s2", 50, "sample")])
    assert (result.verdict, result.checks[-1].in_doubt) == ("not_evaluable", ("s2",))


def test_a_bracket_that_no_limit_selects_vouches_for_nothing():
    runs = [*replicates(99, 100, 101), with_area("b1", 100, "bracket", label="Std A")]
    runs += [with_area("s", 50, "sample"), with_area("b2", 60, "bracket", label="Sdt A")]
    result = evaluate(method(on_main("area", 'statistic = "bracket_drift", label = "Std A", max = 2.0')), runs)
    assert (result.verdict, result.checks[-1].in_doubt) == ("not_evaluable", ("s",))


def test_brackets_need_their_replicates_first():
    limited = method(on_main("area", 'statistic = "cumulative_rsd", max = 2.0, injections = 4'))
    assert "has 3 before this bracket" in reasons(evaluate(limited, [*bracketed(100), with_area("late", 100)]))


AGREEMENT = method(on_main("area", 'statistic = "agreement", min = 98.0, max = 102.0'))


def test_agreement_is_corrected_for_weight():
    standards = [with_area(f"a{area}", area, "standard", weight=50) for area in (990, 1010)]
    result = evaluate(AGREEMENT, [*standards, with_area("c", 1111, "check_standard", weight=55)])
    assert (result.checks[0].value, result.verdict) == (pytest.approx(101), "pass")


@pytest.mark.parametrize(("weight", "reason"), [(None, "state the weight"), (1, "a states a weight but c does not")])
def test_agreement_assumes_no_weight(weight, reason):
    result = evaluate(
        AGREEMENT, [with_area("a", 100, "standard", weight=weight), with_area("c", 100, "check_standard")]
    )
    assert result.verdict == "not_evaluable"
    assert reason in reasons(result)


def test_agreement_does_not_take_a_forgotten_purity_for_100():
    runs = [with_area("a", 100, "standard", weight=1, purity=97), with_area("c", 101, "check_standard", weight=1)]
    assert "a states a purity but c does not" in reasons(evaluate(AGREEMENT, runs))


CARRY_OVER = method(on_main("area", 'statistic = "carry_over", max = 0.10'))


def test_carry_over_is_the_largest_peak_in_the_window_over_the_last_standard():
    residue = table({"retention_time": 3.0, "area": 0.1}, {"retention_time": 3.1, "area": 3.0})
    runs = [with_area("first", 50, "blank"), *replicates(10, 1000), injection("after", residue, "blank")]
    (check,) = evaluate(CARRY_OVER, runs).checks
    assert (check.injection, check.rounded, check.status) == ("after", "0.30", "fail")


@pytest.mark.parametrize(
    ("channel", "status"),
    [(gaussians(seed=1), "pass"), (gaussians(seed=1, end=2), "not_evaluable"), (gaussians(noise=0), "not_evaluable")],
)
def test_a_blank_without_a_peak_passes_only_if_it_could_have_shown_one(channel, status):
    runs = [injection("standard", gaussians((3, 100))), injection("after", channel, "blank")]
    assert statuses(evaluate(CARRY_OVER, runs)) == [status]


def test_a_blank_before_the_standards_shows_no_carry_over():
    assert evaluate(CARRY_OVER, [with_area("first", None, "blank"), *replicates(100)]).verdict == "not_evaluable"
