"""A study of stored results, from the command line."""

from pathlib import Path

from tests.lab.study_sets import approved, assay

NEW = ("study", "create", "ruggedness", "--name", "pH", "--component", "Main")


def test_a_study_is_made_revised_signed_and_later_put_in_doubt(by, sqlite_bench):
    sets = [approved(sqlite_bench, assay(sqlite_bench, amounts)) for amounts in ((99.9, 100.1), (100.9, 101.1))]
    made = by("ana", *NEW, "S-000001=Nominal", "s-000002=pH 3.2", "--max", "largest_difference=0.5", "--json", status=1)
    assert (made.json["record_id"], made.json["verdict"]) == ("V-000001-v1", "fail")
    assert [part["name"] for part in made.json["parts"]] == ["Nominal", "pH 3.2"]
    assert [source["hash"] for source in made.json["sources"]] == [each.record for each in sets]

    revised = by("ana", "study", "revise", "V-000001", "--max", "largest_difference=2.0", "--reason", "As in protocol")
    assert "Became a pass" in revised.out
    for user, step in (("ana", "submit"), ("rex", "review"), ("abe", "approve")):
        by(user, "sign", step, "V-000001-v2")
    by("aud", "report", "V-000001")
    assert Path("V-000001-v2.pdf").read_bytes().startswith(b"%PDF")
    assert by("aud", "study", "show", "V-000001-v1", "--json").json["status"] == "superseded"

    sqlite_bench.sign("abe", "invalidate", sets[1], "Wrong buffer")
    assert "IN DOUBT: its source S-000002-v1" in by("aud", "study", "show", "V-000001", status=1).out
    sources = by("aud", "study", "show", "V-000001", "--json", status=1).json["sources"]
    assert [each["status"] for each in sources] == ["approved", "invalidated"]
    assert by("aud", "study", "list", "--json").json["studies"][0]["in_doubt"]
    assert "WITHDRAWN" in by("aud", "study", "list").out


def test_a_set_that_is_not_there_is_named(by):
    assert "there is no sample set S-000009" in by("ana", *NEW, "S-000009", status=2).err
