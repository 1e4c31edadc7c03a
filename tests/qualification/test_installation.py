"""The installation's cases, on a small made-up site-packages."""

import base64
import hashlib
from importlib import metadata

import pytest

from sstlims import __version__
from sstlims.qualification import installation, suite


def install(site, name, version, files, *headers):
    info = site / f"{name}-{version}.dist-info"
    lines = "\n".join((f"Name: {name}", f"Version: {version}", *headers))
    rows = [f"{info.name}/RECORD,,"]
    for path, text in {**files, f"{info.name}/METADATA": lines, f"{info.name}/INSTALLER": "pip"}.items():
        (site / path).parent.mkdir(parents=True, exist_ok=True)
        (site / path).write_bytes(text.encode())
        rows.append(f"{path},sha256={base64.urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).decode()[:-1]},1")
    (info / "RECORD").write_text("\n".join(rows))


@pytest.fixture
def site(tmp_path, monkeypatch):
    files = {"sstlims/__init__.py": "", "sstlims/_migrations/env.py": "run()", "sstlims/web/static/a.js": "1"}
    needs = ("Requires-Python: >=3.11", "Requires-Dist: direct>=2", "Requires-Dist: tool; extra == 'test'")
    install(tmp_path, "sstlims", __version__, files, *needs)
    install(tmp_path, "direct", "2.1", {"space/direct.py": ""}, "Requires-Dist: indirect<2")
    install(tmp_path, "indirect", "1.0", {"space/indirect.py": ""})
    discover = metadata.Distribution.discover
    monkeypatch.setattr(metadata.Distribution, "discover", lambda **wanted: discover(path=[str(tmp_path)], **wanted))
    monkeypatch.setattr(installation, "PACKAGE", tmp_path.resolve() / "sstlims")
    monkeypatch.setattr(suite, "GROUPS", {"installation": "Installation"})
    return tmp_path


def not_passed():
    return {case.id.removeprefix("installation."): (case.outcome, case.observed) for case in suite.qualify().not_passed}


def test_an_untouched_installation_passes_with_what_python_compiled(site):
    (site / "sstlims/__pycache__").mkdir()
    (site / "sstlims/__pycache__/__init__.cpython-311.pyc").write_bytes(b"compiled")
    found = suite.qualify()
    assert found.verdict == "PASS"
    assert [case.id.rpartition(".")[2] for case in found.cases] == ["version", "python", "files", "direct", "indirect"]


@pytest.mark.parametrize(
    ("path", "content", "case", "observed"),
    [
        ("sstlims/web/static/a.js", "2", "files", "sstlims/web/static/a.js was changed"),
        ("sstlims/_migrations/env.py", None, "files", "sstlims/_migrations/env.py is missing"),
        ("sstlims/web/extra.html", "", "files", "sstlims/web/extra.html was added"),
        ("sstlims/engine.pyc", "", "files", "sstlims/engine.pyc was added"),
        (f"sstlims-{__version__}.dist-info/RECORD", None, "files", "no hashes are recorded"),
        ("space/indirect.py", "x", "dependency.indirect", "space/indirect.py was changed"),
        ("direct-2.1.dist-info/RECORD", None, "dependency.direct", "is missing"),
        ("direct-2.1.dist-info/METADATA", "Name: direct\nVersion: 1.9", "dependency.direct", "1.9, which is not"),
        ("indirect-1.0.dist-info/METADATA", "Name: indirect\nVersion: 2.0", "dependency.indirect", "2.0, which is not"),
    ],
)
def test_a_changed_missing_or_added_file_or_a_wrong_version_fails(site, path, content, case, observed):
    (site / path).unlink() if content is None else (site / path).write_text(content)
    outcome, said = not_passed()[case]
    assert outcome == "fail" and observed in said


def test_a_missing_dependency_and_an_unsupported_python_fail(site):
    install(site, "sstlims", __version__, {"sstlims/a.py": ""}, "Requires-Python: <3", "Requires-Dist: absent")
    found = not_passed()
    assert found["dependency.absent"] == ("fail", "it is not installed") and found["python"][0] == "fail"


def test_a_dependency_whose_installer_keeps_no_hashes_is_not_checked(site):
    (site / "direct-2.1.dist-info/INSTALLER").write_text("debian")
    (site / "direct-2.1.dist-info/RECORD").unlink()
    assert not_passed()["dependency.direct"][0] == "not_checked"


def test_code_from_elsewhere_fails_unless_it_is_a_source_folder_which_is_not_checked(site, monkeypatch):
    (site / "elsewhere").mkdir()
    monkeypatch.setattr(installation, "PACKAGE", site / "elsewhere/sstlims")
    assert not_passed()["files"][0] == "fail"
    (site / "elsewhere/pyproject.toml").touch()
    assert not_passed()["files"][0] == "not_checked"
