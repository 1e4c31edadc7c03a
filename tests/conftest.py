import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.lab.fixtures", "tests.demo.fixtures"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The collector would otherwise walk every imported module again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def test_data():
    """The folder of real instrument files and reference data, which is not part of the project."""
    folder = os.environ.get("SSTLIMS_TEST_DATA")
    if not folder:
        pytest.skip("SSTLIMS_TEST_DATA is not set")
    return Path(folder).resolve()
