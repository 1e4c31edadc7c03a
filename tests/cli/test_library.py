import subprocess
import sys

import pytest

import sstlims
from tests.docs.manual import text_of


def test_every_public_name_exists_and_is_in_the_manual():
    manual = text_of("api.md")
    for name in dir(sstlims):
        assert getattr(sstlims, name)
        assert f"`{name}" in manual
    with pytest.raises(AttributeError):
        _ = sstlims.no_such_name


def test_importing_the_package_loads_no_numerics():
    code = "import sys, sstlims; print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
