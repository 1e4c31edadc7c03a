import re
import subprocess
import sys
from pathlib import Path

import pytest

import sstlims
from tests.cli.examples import write_method, write_replicates

MANUAL = Path(__file__).parents[2] / "docs/api.md"


def test_the_example_in_the_manual_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_replicates()
    write_method()
    (example,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out.splitlines()[0] == "pass"


def test_every_public_name_exists_and_is_in_the_manual():
    manual = MANUAL.read_text(encoding="utf-8")
    for name in dir(sstlims):
        assert getattr(sstlims, name)
        assert f"`{name}" in manual
    with pytest.raises(AttributeError):
        _ = sstlims.no_such_name


def test_importing_the_package_loads_no_numerics():
    code = "import sys, sstlims; print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
