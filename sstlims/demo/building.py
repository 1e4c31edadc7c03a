"""Making the demo's folder, or finding it made."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sstlims.demo import history, recent_work, study
from sstlims.demo.stage import Stage, set_up
from sstlims.errors import InputError
from sstlims.lab.founding import staged_home
from sstlims.lab.home import DATABASE_VARIABLE, Home
from sstlims.ledger import credentials
from sstlims.store.files import write_durably

# In the order of time: the ledger's clock never runs backwards.
CHAPTERS: tuple[Callable[[Stage], None], ...] = (history.play, study.play, recent_work.play)


def passwords_file(home: Home) -> Path:
    """It marks a lab as the demo. It lies among the keys, so that it arrives in one move with them."""
    return home.keys / "demo-passwords.json"


@contextmanager
def on_sqlite() -> Iterator[None]:
    """Hide the address of a real lab's database, so that simulated work can never reach it."""
    address = os.environ.pop(DATABASE_VARIABLE, None)
    try:
        yield
    finally:
        if address is not None:
            os.environ[DATABASE_VARIABLE] = address


@contextmanager
def _quick_key_derivation() -> Iterator[None]:
    """Its cost protects nothing here, as the passwords lie in a file. One that is chosen later has the full cost."""
    full, credentials.COST = credentials.COST, credentials.Cost(memory_kib=1024, iterations=1, lanes=1)
    try:
        yield
    finally:
        credentials.COST = full


def build(path: Path, advance: Callable[[], None] = lambda: None) -> bool:
    """Make the demo at `path`, whole or not at all. False if it was there already."""
    if Home(path).is_taken():
        if passwords_file(Home(path)).is_file():
            return False
        raise InputError("there is a lab here that is not the demo; name another folder with --home", source=str(path))
    with on_sqlite(), _quick_key_derivation(), staged_home(path) as home, set_up(home.path, advance) as stage:
        for chapter in CHAPTERS:
            chapter(stage)
        write_durably(passwords_file(home), json.dumps(stage.passwords, indent=2).encode(), 0o600)
    return True
