import numpy as np
import pytest

from sstlims.engine.evaluate import evaluate
from tests.engine.sets import injection, method, named, on_main, reasons, table, with_area

X, Y = np.array([1.0, 2.0, 5.0, 10.0]), np.array([13.0, 21.0, 55.0, 101.0])
STANDARDS = [with_area(f"std{x:g}", y, "standard", amounts={"Main": x}) for x, y in zip(X, Y, strict=True)]
ONE_STANDARD = with_area("std", 1000, "standard", amounts={"Main": 10})


@pytest.mark.parametrize("model", ["linear", "through_zero"])
@pytest.mark.parametrize(("weighting", "power"), [("none", 0), ("1/x", 1), ("1/x2", 2)])
def test_the_line_is_the_weighted_least_squares_one(model, weighting, power):
    root = X ** (-power / 2)
    design = np.column_stack([X, np.full(4, float(model == "linear"))])
    slope, intercept = np.linalg.lstsq(design * root[:, None], Y * root)[0]
    settings = f'calibration = {{model = "{model}", weighting = "{weighting}"}}'
    result = evaluate(method(top=settings), [*STANDARDS, with_area("sample", 40, "sample")])
    curve = result.calibrations[0]
    assert (curve.slope, curve.intercept) == pytest.approx((slope, intercept))
    assert named(result.injections[-1]).figures["amount"] == pytest.approx((40 - intercept) / slope)
    assert [point.percent_deviation for point in curve.points] == pytest.approx(100 * ((Y - intercept) / slope / X - 1))


def test_r_squared_can_be_limited_but_two_points_prove_nothing():
    limited = method(on_main("r_squared", "min = 0.9990"))
    check = evaluate(limited, STANDARDS).checks[0]
    assert (check.value, check.status) == (pytest.approx(np.corrcoef(X, Y)[0, 1] ** 2), "fail")
    assert evaluate(limited, STANDARDS[:2]).verdict == "not_evaluable"


def test_an_assay_takes_weight_dilution_and_purity():
    weighed = {"amounts": {"Main": 100}, "weight": 50, "dilution": 100, "purity": 99.5}
    runs = [with_area(f"std{area}", area, "standard", **weighed) for area in (990, 1010)]
    runs.append(with_area("sample", 980, "sample", amounts={"Main": 100}, weight=25, dilution=50))
    result = evaluate(method(), runs)
    figures = named(result.injections[-1]).figures
    assert (figures["amount"], figures["percent_deviation"]) == pytest.approx((0.98 * 99.5, 0.98 * 99.5 - 100))
    assert result.calibrations[0].description == "Single point, by area, external standard"


def test_an_internal_standard_cancels_the_injection_volume():
    runs = [
        with_area("std", 100, "standard", other=50, amounts={"Main": 10, "Other": 2}),
        with_area("half", 40, "sample", other=25, amounts={"Other": 2}),
        with_area("double", 80, "sample", other=100, amounts={"Other": 4}),
        with_area("unstated", 80, "sample", other=50),
        with_area("lost", 80, "sample", amounts={"Other": 2}),
    ]
    peaks = [named(each) for each in evaluate(method(main='internal_standard = "Other"'), runs).injections]
    assert [peak.figures["amount"] for peak in peaks] == pytest.approx([10, 8, 8, None, None])
    assert peaks[1].figures["response_ratio"] == 1.6


def test_impurities_borrow_a_calibration_with_their_response_factor():
    impure = table(*({"retention_time": time, "area": 10.0} for time in (4.0, 5.0)))
    borrowed = method(other='calibrate_as = "Main", response_factor = 0.5', top='calibration.unknowns_as = "Main"')
    peaks = evaluate(borrowed, [ONE_STANDARD, injection("sample", impure, "sample")]).injections[1].peaks
    assert [peak.figures["amount"] for peak in peaks[:2]] == pytest.approx([0.1, 0.2])


def test_an_amount_beyond_the_standards_is_flagged():
    result = evaluate(method(), [*STANDARDS, with_area("sample", 400, "sample")])
    assert "extrapolated" in named(result.injections[-1]).flags[0]


def test_a_mean_of_extrapolated_amounts_passes_only_with_a_warning():
    limited = method('component = "Main", field = "amount", role = "sample", statistic = "mean", min = 1')
    result = evaluate(limited, [*STANDARDS, with_area("a", 400, "sample"), with_area("b", 401, "sample")])
    assert [check.status for check in result.checks] == ["warning"]


IN_AU = table({"retention_time": 3.0, "area": 5.0}, unit="AU")


@pytest.mark.parametrize(
    ("top", "runs", "reason"),
    [
        ("", [], "no standard states an amount of Main"),
        ("", [*STANDARDS, with_area("x", None, "standard", amounts={"Main": 3})], "in the standard x, no peak"),
        ("", [*STANDARDS, injection("x", IN_AU, "standard", amounts={"Main": 3})], "x is in AU"),
        ("", [injection("x", IN_AU, "standard", amounts={"Main": 3})], "x is in AU but r is in mAU"),
        ("", [ONE_STANDARD, with_area("x", 5, "standard", amounts={"Main": 20})], "does not rise"),
        ("", [ONE_STANDARD, injection("x", ONE_STANDARD.channel, "standard", amounts={"Main": 10})], "the same data"),
        ('calibration.model = "linear"', [ONE_STANDARD], "a line needs two"),
        ('calibration.model = "single_point"', STANDARDS, "several levels"),
    ],
)
def test_an_unsound_calibration_gives_no_amount(top, runs, reason):
    result = evaluate(method(on_main("amount", "max = 1000"), top=top), [*runs, with_area("r", 50)])
    assert result.verdict == "not_evaluable"
    assert reason in reasons(result)
