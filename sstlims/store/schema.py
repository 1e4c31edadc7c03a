"""The schema's revision, and the migrations that reach it."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

from sstlims.errors import StorageError
from sstlims.store.tables import REVISION

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the migrations inside the package; a checkout has them beside it.
MIGRATIONS = _PACKAGE / "_migrations" if (_PACKAGE / "_migrations").is_dir() else _PACKAGE.parent / "migrations"


def revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return ", ".join(map(str, connection.scalars(text("SELECT version_num FROM alembic_version")))) or None


def require_current(connection: Connection) -> None:
    found = revision(connection)
    if found is None:
        raise StorageError("the database holds no sstlims lab")
    if found < REVISION:
        raise StorageError(f"the database has schema {found} and this program needs {REVISION}: run sstlims upgrade")
    if found != REVISION:
        raise StorageError(f"the database has schema {found}, newer than this program's {REVISION}: update sstlims")


def migrate(connection: Connection) -> None:
    """Bring the schema up to date, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")
