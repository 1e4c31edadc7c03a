import csv

import pytest

from sstlims.engine.evaluate import evaluate
from sstlims.engine.method import parse_method
from sstlims.readers import read_file
from tests.engine.sets import injection, named


def test_real_injections_give_empowers_areas_amounts_and_rsd(test_data):
    folder = test_data / "corpus/csv/empower_pq"
    rows = list(csv.DictReader((folder / "empower_results.tsv").read_text().splitlines(), delimiter="\t"))
    runs = []
    for name in sorted({row["file"] for row in rows}):
        (run,) = read_file(folder / name)
        amounts = {row["component"]: float(row["amount"]) for row in rows if row["file"] == name}
        stated = {"role": "standard", "amounts": amounts} if name.startswith("standard") else {}
        runs.append(injection(name, run.channel(), **stated))
    result = evaluate(parse_method((folder / "method.toml").read_text()), runs)
    assert result.verdict == "pass"
    assert next(check.value for check in result.checks if check.statistic) == pytest.approx(0.218, abs=0.05)
    injections = {each.name: each for each in result.injections}
    for row in rows:
        figures = named(injections[row["file"]], row["component"]).figures
        assert figures["area"] == pytest.approx(float(row["area_AU_s"]), rel=0.005)
        if row["file"].startswith("sample"):
            assert figures["amount"] == pytest.approx(float(row["amount"]), rel=0.003)
