from pathlib import Path

import pytest

from sstlims.errors import InputError
from sstlims.readers import RefusedFilesError, SourceFile, gather, read_all, read_file, read_sources, sources_from
from tests.readers.files import TRACE, source, workbook, zipped

FOLDER = {
    "set/inj10.csv": TRACE,
    "set/inj2.csv": TRACE,
    "set/run1.D/DAD1A.ch": "a",
    "set/run1.D/Report.TXT": "r",
    "set/run1.D/RUN.M/ACQ.txt": "m",
    "set/lone/FID1A.CH": "f",
    "set/lone/sequence.acam_": "s",
    "set/ol/1.dx": zipped({"injection.acmd": "1"}),
    "set/ol/1.rx": zipped({"Base/InjectionACAML": "1"}),
    "set/ol/2.dx": zipped({"injection.acmd": "2"}),
    "set/ol/all.acaml": "x",
    "set/table.xlsx": workbook(S=[[1]]),
    "set/unknown.bin": "?",
    "set/method.toml": "",
    "set/report.pdf": "",
    "set/.DS_Store": "",
    "set/~$table.xlsx": "",
    "set/__MACOSX/._inj2.csv": "",
}
GROUPED = [
    ("inj2.csv", ["inj2.csv"]),
    ("inj10.csv", ["inj10.csv"]),
    ("FID1A.CH", ["FID1A.CH", "sequence.acam_"]),
    ("1.dx", ["1.dx", "1.rx", "all.acaml"]),
    ("2.dx", ["2.dx", "all.acaml"]),
    ("run1.D", ["DAD1A.ch", "Report.TXT", "RUN.M/ACQ.txt"]),
    ("table.xlsx", ["table.xlsx"]),
    ("unknown.bin", ["unknown.bin"]),
]


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


def write(root, files):
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(as_bytes(data))


def shape(sources):
    return [(each.name, [file.name for file in each.files]) for each in sources]


def test_a_folder_a_zip_and_an_upload_give_the_same_sources(tmp_path):
    write(tmp_path, {**FOLDER, "outer.zip": zipped({"inner.zip": zipped(FOLDER)})})
    sources = gather([tmp_path / "set"])
    assert shape(sources) == GROUPED
    assert gather([tmp_path / "outer.zip"]) == sources
    assert sources_from([SourceFile(name, as_bytes(data)) for name, data in FOLDER.items()]) == sources


def test_a_trace_brings_the_results_beside_it(tmp_path):
    write(tmp_path, FOLDER)
    assert shape(gather([tmp_path / "set/ol/1.dx", tmp_path / "set/lone/FID1A.CH"])) == [GROUPED[3], GROUPED[2]]
    assert shape(gather(sorted((tmp_path / "set/ol").iterdir()))) == GROUPED[3:5]


def test_a_data_folder_is_one_source_even_from_inside_it(tmp_path, monkeypatch):
    write(tmp_path, FOLDER)
    monkeypatch.chdir(tmp_path / "set/run1.D")
    assert shape(gather([Path()])) == [GROUPED[5]]


def test_results_without_their_trace_and_other_folders_named_d_are_not_lost():
    files = [SourceFile(name, b"x") for name in ("3.rx", "batch.d/a.csv", "batch.d/b.csv")]
    assert [each.name for each in sources_from(files)] == ["3.rx", "a.csv", "b.csv"]


def test_paths_keep_their_order_and_every_name_is_unique(tmp_path):
    write(tmp_path, {"x/a.csv": TRACE, "y/a.csv": TRACE, "b.csv": TRACE})
    paths = [tmp_path / name for name in ("y/a.csv", "b.csv", "x/a.csv", "b.csv")]
    assert [run.name for _, run in read_all(paths)] == ["y/a.csv", "b.csv", "x/a.csv", "b.csv (2)"]


def test_a_link_back_up_the_folder_is_followed_once(tmp_path):
    write(tmp_path, {"set/a.csv": TRACE})
    (tmp_path / "set/again").symlink_to(tmp_path / "set")
    assert [run.name for run in read_file(tmp_path / "set")] == ["a.csv"]


def test_every_refused_file_of_a_batch_is_listed(tmp_path):
    write(
        tmp_path, {"good.csv": TRACE, "empty.csv": "", "bad.csv": TRACE + "2,x\n", "cut.zip": b"PK\3\4", "e/a.pdf": ""}
    )
    names = ["empty.csv", "good.csv", "gone.csv", "bad.csv", "cut.zip", "e"]
    with pytest.raises(RefusedFilesError, match=r"^5 files were refused") as refused:
        read_all([tmp_path / name for name in names])
    assert [Path(error.source).name for error in refused.value.refusals] == [n for n in names if n != "good.csv"]


def test_a_single_refusal_is_raised_as_it_is():
    with pytest.raises(InputError, match=r"^b\.csv: the file is empty"):
        read_sources([source(TRACE), source("", "b.csv")])
