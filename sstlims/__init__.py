"""System suitability for GMP chromatography.

The names in `__all__` are the library; every module under this package is private. Each is imported on first use, so
that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sstlims._version import __version__
from sstlims.errors import InputError, SstlimsError

if TYPE_CHECKING:
    from sstlims.engine.evaluate import evaluate, measure
    from sstlims.engine.injection import Injection, Preparation
    from sstlims.engine.method import Method, parse_method
    from sstlims.engine.results import Evaluation
    from sstlims.engine.trace import Channel, Trace
    from sstlims.readers import ReadOptions, Run, read_file, read_method

__all__ = [
    "Channel",
    "Evaluation",
    "Injection",
    "InputError",
    "Method",
    "Preparation",
    "ReadOptions",
    "Run",
    "SstlimsError",
    "Trace",
    "__version__",
    "evaluate",
    "measure",
    "parse_method",
    "read_file",
    "read_method",
]

_HOMES = {
    "engine.evaluate": ("evaluate", "measure"),
    "engine.injection": ("Injection", "Preparation"),
    "engine.method": ("Method", "parse_method"),
    "engine.results": ("Evaluation",),
    "engine.trace": ("Channel", "Trace"),
    "readers": ("ReadOptions", "Run", "read_file", "read_method"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
