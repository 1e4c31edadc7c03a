import pytest

from sstlims.engine.studies import Observation, Units, assess, make_plan
from sstlims.reports.study.wording import data_table


@pytest.mark.parametrize(
    ("values", "shown"),
    [((10000000.2, 10000000.1), ["10000000.2", "10000000.1"]), ((2700.5 / 3, 901.14), ["900.167", "901.140"])],
)
def test_typed_values_are_shown_whole_and_measured_ones_all_alike(values, shown):
    observations = [Observation(name=f"line {line}", value=value) for line, value in enumerate(values)]
    outcome = assess(make_plan("precision", {}, {}), observations, Units())
    assert [row[1] for row in data_table(outcome).rows] == shown
