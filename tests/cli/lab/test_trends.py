import pytest
from pypdf import PdfReader

from tests.engine.trends.test_control_charts import FLOW_RATES
from tests.lab.bench import METHOD
from tests.lab.trends.history import AGEING, damage, run, tables


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_stored_results_give_the_nist_limits_as_json_as_a_table_and_as_a_pdf(by, sqlite_bench):
    for value in FLOW_RATES:
        run(sqlite_bench, areas=[value] * 3)
    found = by("aud", "trend", "assay", "area", "--rules", "all", "--json", "--pdf", "trend.pdf").json
    assert [round(found["control"][name], 4) for name in ("lower", "centre", "upper")] == [45.8159, 50.81, 55.8041]
    assert [point["value"] for point in found["points"]] == FLOW_RATES
    assert found["rules"] == list(range(1, 9))
    for text in (by("aud", "trend", "assay", "area").out, text_of("trend.pdf")):
        assert "45.8159 to 55.8041" in text
        assert "S-000010-v1" in text
    based = by("aud", "trend", "assay", "area", "--base-from", "s-000006", "--json").json
    assert based["control"]["centre"] == 52.38


def test_an_ageing_column_is_reported_by_trend_and_by_systems(by, sqlite_bench):
    for value in AGEING:
        run(sqlite_bench, value)
    warning = "About 30 injections left before the limit of 1.5 (95% interval 30 to 30)"
    assert warning in by("ana", "trend", "Assay", "tailing", "--pdf", "trend.pdf").out
    assert warning in text_of("trend.pdf")
    assert warning in by("ana", "systems").out
    (column,) = by("ana", "systems", "--json").json["columns"]
    assert (column["latest"]["verdict"], column["warnings"][0]["forecast"]["remaining"]) == ("pass", 30)


def test_too_little_data_gives_a_plain_reason(by, sqlite_bench):
    assert "No sample set" in by("ana", "trend", "Assay", "tailing", "--pdf", "empty.pdf").out
    for _ in range(5):
        run(sqlite_bench)
    assert "every value of the base period is the same" in by("ana", "trend", "Assay", "tailing", "--pdf", "a.pdf").out
    by("ana", "trend", "Assay", "signal_to_noise", "--pdf", "none.pdf")
    assert "Not in the statistics" in text_of("none.pdf")


def test_a_damaged_record_is_named_everywhere_and_sets_the_exit_status(by, sqlite_bench):
    damage(sqlite_bench, run(sqlite_bench))
    run(sqlite_bench, 1.8)
    for command in (("trend", "Assay", "tailing"), ("troubleshoot", "S-000002")):
        assert "Left out: S-000001" in by("ana", *command, "--pdf", "out.pdf", status=1).out
        assert "Left out: S-000001" in text_of("out.pdf")
    assert "DAMAGED" in by("ana", "systems", status=1).out
    assert "is damaged" in by("ana", "troubleshoot", "S-000001", status=1).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("trend", "Assay", "platez"), 'nearest valid name is "plates"'),
        (("trend", "Nothing", "plates"), "there is no method Nothing"),
        (("trend", "Assay", "plates", "--rules", "1-3"), "--rules"),
        (("trend", "Assay", "plates", "--base-to", "1/2/2031"), "--base-to"),
        (("troubleshoot", "S-000009"), "there is no sample set S-000009"),
    ],
)
def test_bad_input_gets_one_message(by, arguments, words):
    assert words in by("ana", *arguments, status=2).err


def test_a_failed_set_leads_to_its_troubleshooting(by, sqlite_bench):
    run(sqlite_bench)
    run(sqlite_bench, areas=(100, 100, 100, 94, 100, 100))
    assert "sstlims troubleshoot S-000002" in by("rex", "set", "show", "S-000002").out
    found = by("rex", "troubleshoot", "S-000002", "--json", "--pdf", "leads.pdf").json
    assert (found["diagnoses"][0]["driver"], found["last_passing"]["id"]) == ("std_4.csv", "S-000001")
    for text in (by("rex", "troubleshoot", "S-000002").out, text_of("leads.pdf")):
        assert "std_4.csv drives the spread: it gives 83% of the variance." in text
        assert "Compared with S-000001" in text


def test_check_looks_into_faults_with_no_lab(sstlims, sqlite_bench, tmp_path):
    (tmp_path / "method.toml").write_text(METHOD)
    files = [source.files[0] for source in tables(sqlite_bench, areas=(103, 101, 99, 97))]
    for file in files:
        (tmp_path / file.name).write_bytes(file.data)
    command = ("check", "--method", "method.toml", *(file.name for file in files))
    assert "add --troubleshoot" in sstlims(*command).out
    assert "drift downwards" in sstlims(*command, "--troubleshoot").out
    outcome = sstlims(*command, "--troubleshoot", "--json")
    assert (outcome.status, outcome.json["diagnoses"][0]["pattern"]) == (1, "drift")
