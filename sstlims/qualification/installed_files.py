"""A package's files against the hashes that its installer recorded, in RECORD."""

import base64
import csv
import hashlib
import os
from collections.abc import Iterator, Set
from importlib.metadata import Distribution
from pathlib import Path

from sstlims.engine.wording import counted, listed
from sstlims.qualification.case import Seen


def recorded(distribution: Distribution) -> dict[str, str]:
    """Each file's hash as `sha256=…`, or nothing. `Distribution.files` is not used, as it may leave out missing files.

    Launchers, which the installer writes outside the packages' folder, are left out.
    """
    rows = csv.reader((distribution.read_text("RECORD") or "").splitlines())
    return {row[0]: row[1] for row in rows if row and not row[0].startswith(("..", "/"))}


def compare(distribution: Distribution, others: Set[str] = frozenset()) -> Seen:
    """`others` are the files of other packages, which may share a folder with this one."""
    files, root = recorded(distribution), Path(str(distribution.locate_file("")))
    if not files:
        installer = (distribution.read_text("INSTALLER") or "").strip()
        if installer in ("pip", "uv"):
            return f"the list of files that {installer} recorded is missing", "fail"
        return "its installer recorded no hashes", "not_checked"
    hashed = {name: hash_ for name, hash_ in files.items() if not _is_compiled(name) and not name.endswith("/RECORD")}
    faults = [f"{name} {fault}" for name, hash_ in hashed.items() if (fault := _fault(root / name, hash_))]
    faults += [f"{name} was added" for name in _present(root, files.keys()) if name not in files and name not in others]
    if faults:
        return listed(faults), "fail"
    return f"{counted(len(hashed), 'file')} as recorded", "pass"


def digest(distribution: Distribution, folder: str) -> str:
    """Of the sorted `path,hash` lines of a folder, which are the same in the wheel and wherever it is installed."""
    lines = (f"{name},{hash_}\n" for name, hash_ in recorded(distribution).items() if not _is_compiled(name))
    return hashlib.sha256("".join(sorted(x for x in lines if x.startswith(f"{folder}/"))).encode()).hexdigest()


def _is_compiled(name: str) -> bool:
    """Python makes these from the source as it runs."""
    return name.split("/")[-2:-1] == ["__pycache__"] and name.endswith(".pyc")


def _fault(path: Path, recorded_hash: str) -> str | None:
    algorithm, _, expected = recorded_hash.partition("=")
    if not path.is_file():
        return "is missing"
    if not expected:
        return "has no recorded hash"
    with path.open("rb") as file:
        found = hashlib.file_digest(file, algorithm).digest()
    # Some wheels give it in hex, against the standard.
    return None if expected in (base64.urlsafe_b64encode(found).decode().rstrip("="), found.hex()) else "was changed"


def _present(root: Path, names: Set[str]) -> Iterator[str]:
    """Every file in the folders of code that `names` lie in. A link to a folder counts as a file."""
    tops = {name.partition("/")[0] for name in names if "/" in name}
    for top in sorted(top for top in tops if not top.endswith(".dist-info") and top != "__pycache__"):
        for folder, folders, files in os.walk(root / top):
            within = Path(folder).relative_to(root).as_posix()
            links = [name for name in folders if Path(folder, name).is_symlink()]
            yield from (path for name in sorted(files + links) if not _is_compiled(path := f"{within}/{name}"))
