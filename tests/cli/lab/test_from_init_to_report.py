"""The whole way through a lab by the command line alone."""

import csv
import statistics
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.cli.examples import AREA_PER_HEIGHT, write_method, write_replicates

PEOPLE = {"analyst": "Łukasz Nowak", "reviewer": "Renée Ito", "approver": "Ola Ødegård"}


def password(user):
    return f"Zażółć-gęślą-{len(user)}-{user[::-1]}"


@pytest.fixture
def through_a_lab(typed, monkeypatch):
    monkeypatch.setenv("SSTLIMS_HOME", "lab")

    def run(user, *arguments, lines=None):
        outcome = typed(lines or [password(user)], *arguments, "--user", user)
        assert outcome.status == 0, outcome.err or outcome.out
        return outcome

    def walk(method, files):
        run("admin", "init", "--name", "QC µ-lab", "--full-name", "Ada Admin", "--time-zone", "Asia/Tokyo")
        for role, name in PEOPLE.items():
            added = run("admin", "user", "add", role, "--full-name", name, "--role", role, "--json").json
            run(role, "user", "password", lines=[added["temporary_password"], password(role)])
        run("admin", "instrument", "add", "HPLC-1")
        run("analyst", "column", "add", "C18-1")
        version = run("analyst", "method", "draft", method, "--json").json["id"]
        run("approver", "method", "approve", version)
        system = ("--method", version, "--instrument", "HPLC-1", "--column", "C18-1")
        made = run("analyst", "set", "create", *files, *system, "--role", "suitability", "--json").json
        for role, step in zip(PEOPLE, ("submit", "review", "approve"), strict=True):
            assert [each["id"] for each in run(role, "queue", "--json").json["records"]] == [made["id"]]
            run(role, "sign", step, made["id"], "--hash", made["hash"])
        run("reviewer", "report", made["id"])

        text = " ".join(" ".join(page.extract_text() for page in PdfReader("S-000001-v1.pdf").pages).split())
        assert all(words in text for words in (*PEOPLE.values(), "PASS", "JST", made["hash"][:16], "true record"))
        assert "DRAFT" not in text
        verified = typed([], "verify", "--recompute", "--json")
        assert (verified.status, verified.json["ok"], verified.json["problems"]) == (0, True, [])
        assert verified.json["recomputed"] == 1
        shown = run("approver", "set", "show", made["id"], "--json").json
        assert (shown["status"], shown["verdict"]) == ("approved", "pass")
        assert [each["name"] for each in shown["signatures"]] == list(PEOPLE.values())
        return shown["evaluation"]

    return walk


def areas(evaluation, component):
    peaks = (peak for injection in evaluation["injections"] for peak in injection["peaks"])
    return [peak["area"] for peak in peaks if peak["component"] == component]


def test_generated_injections_reach_an_approved_report(through_a_lab, database):
    evaluation = through_a_lab(write_method(), write_replicates())
    assert areas(evaluation, "Caffeine") == pytest.approx([100 * AREA_PER_HEIGHT] * 3, rel=0.002)
    assert Path("lab/lab.db").exists() == (database == "sqlite")


def test_real_empower_injections_reach_an_approved_report(through_a_lab, test_data):
    folder = test_data / "corpus/csv/empower_pq"
    evaluation = through_a_lab(folder / "method.toml", sorted(folder.glob("sample_*.csv")))
    with (folder / "empower_results.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    found = areas(evaluation, "Acetophenone")
    for component in {row["component"] for row in rows}:
        theirs = [row for row in rows if row["component"] == component and row["file"].startswith("sample")]
        assert areas(evaluation, component) == pytest.approx([float(row["area_AU_s"]) for row in theirs], rel=0.005)
    assert 100 * statistics.stdev(found) / statistics.mean(found) == pytest.approx(0.218, abs=0.05)
