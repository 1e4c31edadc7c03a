import json
from typing import NamedTuple

import pytest

from sstlims.cli import main
from tests.cli.tree import command_tree


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def sstlims(capsys, monkeypatch, tmp_path):
    """Runs the command in this process, in an empty folder, at 80 columns."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("typer.main.get_command", lambda _app: command_tree())
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("FORCE_COLOR", "SSTLIMS_DEBUG"):
        monkeypatch.delenv(name, raising=False)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
