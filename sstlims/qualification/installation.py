"""Installation: versions against the declared requirements, and files against their recorded hashes."""

import platform
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from sstlims._version import __version__
from sstlims.qualification import installed_files
from sstlims.qualification.case import Case, Exactly, Judged, Seen

BASIS = (
    "sstlims and every package that it needs, directly or through another. Each file is hashed again; one that is "
    "changed, missing or added fails. Launchers and Python's own compiled files are not compared."
)
PACKAGE = Path(__file__).resolve().parents[1]
_DECLARED = "The requirements that sstlims declares"
_RECORDED = "The hashes that came with the package, as its installer recorded them"
_BOTH = "The requirements that sstlims and its dependencies declare, and the hashes recorded for each"


def cases(_scratch: Path) -> Iterator[Case]:
    own = metadata.distribution("sstlims")
    python = SpecifierSet(own.metadata["Requires-Python"])
    yield Case(
        "version", "The running version is the installed one", _RECORDED, Exactly(own.version), lambda: __version__
    )
    yield Case("python", "Python's version is supported", _DECLARED, Judged(str(python)), partial(_python, python))
    yield Case(
        "files",
        "The code, migrations, templates and static files of sstlims are those that were installed",
        _RECORDED,
        Judged("all files as recorded"),
        partial(_own_files, own),
    )
    every_file = cache(lambda: {name for each in metadata.distributions() for name in installed_files.recorded(each)})
    for name, versions in sorted(_needed(own).items()):
        expected = Judged(f"{versions or 'any version'}; all files as recorded")
        observe = partial(_dependency, name, versions, every_file)
        yield Case(f"dependency.{name}", f"{name} is as required and as installed", _BOTH, expected, observe)


def _python(supported: SpecifierSet) -> Seen:
    version = platform.python_version().rstrip("+")
    return version, "pass" if supported.contains(version, prereleases=True) else "fail"


def _own_files(own: metadata.Distribution) -> Seen:
    if Path(str(own.locate_file("sstlims"))).resolve() == PACKAGE and installed_files.recorded(own):
        observed, outcome = installed_files.compare(own)
        return (
            f"{observed}; digest {installed_files.digest(own, 'sstlims')}" if outcome == "pass" else observed,
            outcome,
        )
    if (PACKAGE.parent / "pyproject.toml").is_file():
        cause = "sstlims runs from a source folder (an editable install), for which no hashes are recorded"
        return f"{cause}; install a wheel for regulated work", "not_checked"
    return f"no hashes are recorded for the files in {PACKAGE}; install sstlims again", "fail"


def _installed(name: str) -> metadata.Distribution | None:
    return next(iter(metadata.distributions(name=name)), None)


def _needed(own: metadata.Distribution) -> dict[str, SpecifierSet]:
    """Every requirement on each package. The PostgreSQL driver counts where it is installed."""
    needed: dict[str, SpecifierSet] = {}
    seen: set[tuple[str, str]] = set()
    waiting = [(own, ""), *([(own, "postgres")] if _installed("psycopg") else [])]
    while waiting:
        package, extra = waiting.pop()
        for required in map(Requirement, package.requires or ()):
            if required.marker and not required.marker.evaluate({"extra": extra}):
                continue
            name = canonicalize_name(required.name)
            needed[name] = needed.get(name, SpecifierSet()) & required.specifier
            new = {(name, each) for each in ("", *required.extras)} - seen
            seen |= new
            if found := _installed(name):
                waiting += [(found, each) for _, each in new]
    return needed


def _dependency(name: str, versions: SpecifierSet, every_file: Callable[[], set[str]]) -> Seen:
    found = _installed(name)
    if found is None:
        return "it is not installed", "fail"
    if not versions.contains(found.version, prereleases=True):
        return f"{found.version}, which is not as required", "fail"
    observed, outcome = installed_files.compare(found, every_file())
    return f"{found.version}; {observed}", outcome
