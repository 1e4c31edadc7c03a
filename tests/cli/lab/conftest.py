import io
import sys

import pytest

from tests.lab.bench import PASSWORD


@pytest.fixture
def typed(sstlims, monkeypatch):
    """Runs a command with these lines on standard input."""
    monkeypatch.delenv("SSTLIMS_KEY_PASSPHRASE_FILE", raising=False)

    def run(lines, *arguments):
        data = lines if isinstance(lines, bytes) else "".join(f"{line}\n" for line in lines).encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return sstlims(*arguments)

    return run


@pytest.fixture
def by(typed, sqlite_bench, monkeypatch):
    """Runs a command in the staffed lab as one of its people, and requires its exit status."""
    monkeypatch.setenv("SSTLIMS_HOME", str(sqlite_bench.home))

    def run(user, *arguments, status=0, lines=(PASSWORD,)):
        outcome = typed(lines, *arguments, "--user", user)
        assert outcome.status == status, outcome.err or outcome.out
        if status == 2 and "watch" not in arguments:
            assert (outcome.out, outcome.err.count("Error: ")) == ("", 1)
        return outcome

    return run
